import { Injectable } from '@nestjs/common';
import { toMs } from '#basics/units';
import { type BreakKey, TAG_BREAK_KEY } from '#domain/breaks';
import { type Channel, findRoll, listRolls, type Roll } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { type BreakToFill, choosePodTemplate } from '../demand/break-to-fill';
import { hasPod, type MergedSchedule, mergeSchedule, PREROLL_ONLY } from './merged-schedule';
import { UpstreamVmapCache } from './upstream-vmap-cache';

interface RollOptions {
  /** The time left, for a viewer who joins during the roll. */
  targetMs?: number;
  /** How long it will be until the roll plays, when it is decided well ahead. */
  aheadMs?: number;
}

/** Returns the length of the content, or undefined if the channel's schedule does not state it. */
export function statedContentMs({ settings }: Channel): number | undefined {
  const stated = settings.schedule?.contentDuration;
  return stated === undefined ? undefined : toMs(stated);
}

function onDemandBreakToFill(channel: Channel, session: Session, breakKey: BreakKey, breakMs: number): BreakToFill {
  return {
    channel,
    breakKey,
    breakMs,
    targetMs: breakMs,
    airMs: Date.now(),
    live: false,
    mayChange: false,
    position: 'mid',
    podTemplate: choosePodTemplate(channel, session.params.ptpln),
    macros: {},
    adTagParams: {},
    adServers: channel.settings.adServers,
    bidders: channel.settings.bidders,
  };
}

/** Returns what to fill for a plain VAST tag. */
export const tagToFill = (channel: Channel, session: Session, durationMs: number): BreakToFill =>
  onDemandBreakToFill(channel, session, TAG_BREAK_KEY, durationMs);

/** Returns what to fill for a roll. The roll's own sources compete beside the channel's. */
export function rollToFill(
  channel: Channel,
  session: Session,
  schedule: MergedSchedule,
  roll: Roll,
  options: RollOptions = {},
): BreakToFill {
  const { key, durationMs, position, planned } = roll;
  const breakToFill = onDemandBreakToFill(channel, session, key, durationMs);
  const { adServers = [], maxAds } = schedule.demand.get(planned.id) ?? {};
  return {
    ...breakToFill,
    targetMs: Math.min(durationMs, options.targetMs ?? durationMs),
    airMs: breakToFill.airMs + (options.aheadMs ?? 0),
    position,
    maxAds,
    podTemplate: choosePodTemplate(channel, planned.podTemplate, session.params.ptpln),
    adServers: [...breakToFill.adServers, ...adServers],
  };
}

/** Loads a channel's schedule of rolls, and finds what to fill for each. */
@Injectable()
export class ScheduleService {
  constructor(private readonly upstreamVmaps: UpstreamVmapCache) {}

  /** Returns the channel's schedule merged with its upstream VMAP, or undefined if the channel has no schedule. */
  async load(channel: Channel): Promise<MergedSchedule | undefined> {
    const { schedule } = channel.settings;
    if (!schedule) return undefined;
    return mergeSchedule(
      schedule,
      schedule.vmapUrl === undefined ? undefined : await this.upstreamVmaps.get(channel, schedule.vmapUrl),
    );
  }

  /**
   * Returns what to fill for a roll that a player asks for, or undefined if its VMAP could not have listed that roll.
   */
  async findListedRoll(
    channel: Channel,
    session: Session,
    breakKey: BreakKey,
    targetMs?: number,
  ): Promise<BreakToFill | undefined> {
    const schedule = (await this.load(channel)) ?? PREROLL_ONLY;
    const planned = findRoll(schedule.breaks, breakKey)?.planned;
    if (!planned || !hasPod(planned)) return undefined;
    const rolls = listRolls([planned], session.contentMs ?? statedContentMs(channel), Date.now() - session.createdMs);
    const roll = rolls.find(({ key }) => key === breakKey);
    return roll && rollToFill(channel, session, schedule, roll, { targetMs });
  }

  /**
   * Returns what to fill for a roll that the delivery service has placed, or undefined if the schedule has no such
   * roll. That service has read the origin's content, so the roll is known to be within it.
   */
  async findPlacedRoll(
    channel: Channel,
    session: Session,
    breakKey: BreakKey,
    options?: RollOptions,
  ): Promise<BreakToFill | undefined> {
    const schedule = (await this.load(channel)) ?? PREROLL_ONLY;
    const roll = findRoll(schedule.breaks, breakKey);
    return roll && rollToFill(channel, session, schedule, roll, options);
  }
}
