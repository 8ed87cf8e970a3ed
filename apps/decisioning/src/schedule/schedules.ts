import { Injectable } from '@nestjs/common';
import { type BreakKey, TAG_BREAK_KEY } from '#domain/breaks';
import { type Channel, findRoll, type Roll, rollsIn } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { type Avail, podTemplateOf } from '../demand/avail';
import { hasPod, type Plan, planOf, PREROLL_ONLY } from './plan';
import { statedContentMs } from './timeline';
import { UpstreamVmaps } from './upstream-vmaps';

interface RollOptions {
  /** The time left, for a viewer who joins during the roll. */
  targetMs?: number;
  /** How long it will be until the roll plays, when it is decided well ahead. */
  aheadMs?: number;
}

function onDemandAvail(channel: Channel, session: Session, breakKey: BreakKey, breakMs: number): Avail {
  return {
    channel,
    breakKey,
    breakMs,
    targetMs: breakMs,
    airMs: Date.now(),
    live: false,
    mayChange: false,
    position: 'mid',
    podTemplate: podTemplateOf(channel, session.params.ptpln),
    macros: {},
    adTagParams: {},
    adServers: channel.settings.adServers,
    bidders: channel.settings.bidders,
  };
}

export const tagAvail = (channel: Channel, session: Session, durationMs: number): Avail =>
  onDemandAvail(channel, session, TAG_BREAK_KEY, durationMs);

export function availOfRoll(
  channel: Channel,
  session: Session,
  plan: Plan,
  roll: Roll,
  options: RollOptions = {},
): Avail {
  const { key, durationMs, position, planned } = roll;
  const avail = onDemandAvail(channel, session, key, durationMs);
  const { adServers = [], maxAds } = plan.demand.get(planned.id) ?? {};
  return {
    ...avail,
    targetMs: Math.min(durationMs, options.targetMs ?? durationMs),
    airMs: avail.airMs + (options.aheadMs ?? 0),
    position,
    maxAds,
    podTemplate: podTemplateOf(channel, planned.podTemplate, session.params.ptpln),
    adServers: [...avail.adServers, ...adServers],
  };
}

/** Channels' pre-, mid- and post-rolls. */
@Injectable()
export class Schedules {
  constructor(private readonly upstream: UpstreamVmaps) {}

  /** Nothing for a channel with no schedule. */
  async plan(channel: Channel): Promise<Plan | undefined> {
    const { schedule } = channel.settings;
    if (!schedule) return undefined;
    return planOf(
      schedule,
      schedule.vmapUrl === undefined ? undefined : await this.upstream.of(channel, schedule.vmapUrl),
    );
  }

  /** What to decide for a roll that a player asks for; nothing unless the session's VMAP could have listed it. */
  async listedRollAvail(
    channel: Channel,
    session: Session,
    breakKey: BreakKey,
    targetMs?: number,
  ): Promise<Avail | undefined> {
    const plan = (await this.plan(channel)) ?? PREROLL_ONLY;
    const planned = findRoll(plan.breaks, breakKey)?.planned;
    if (!planned || !hasPod(planned)) return undefined;
    const rolls = rollsIn([planned], session.contentMs ?? statedContentMs(channel), Date.now() - session.createdMs);
    const roll = rolls.find(({ key }) => key === breakKey);
    return roll && availOfRoll(channel, session, plan, roll, { targetMs });
  }

  /** What to decide for a roll that the delivery service has placed in the origin's content, and so knows to be in it. */
  async rollAvail(
    channel: Channel,
    session: Session,
    breakKey: BreakKey,
    options?: RollOptions,
  ): Promise<Avail | undefined> {
    const plan = (await this.plan(channel)) ?? PREROLL_ONLY;
    const roll = findRoll(plan.breaks, breakKey);
    return roll && availOfRoll(channel, session, plan, roll, options);
  }
}
