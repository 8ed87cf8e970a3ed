import { Injectable } from '@nestjs/common';
import { type Channel, findRoll, type PlannedBreak, type Roll } from '#channels';
import type { Session } from '#readers';
import { type Avail, type AvailAdServer, podTemplateOf } from '../demand/avail';
import { type Plan, planOf, PREROLL_ONLY } from './plan';
import { UpstreamVmaps } from './upstream-vmaps';

/** The break key of a plain VAST tag's pod. Each request has a session of its own, so one key serves them all. */
const TAG_KEY = 'tag:vast';

interface RollOptions {
  /** The time left, for a viewer who joins during the roll. */
  targetMs?: number;
  /** How long it will be until the roll plays, when it is decided well ahead. */
  aheadMs?: number;
}

function onDemandAvail(channel: Channel, session: Session, breakKey: string, breakMs: number): Avail {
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
  onDemandAvail(channel, session, TAG_KEY, durationMs);

/** A break's own tag or embedded VAST, as one more ad server. */
function ownSource({ id, source, cpm }: PlannedBreak, { upstreamIds }: Plan): AvailAdServer[] {
  if (!source || source.kind === 'custom') return [];
  const where = source.kind === 'tag' ? { url: source.url } : { url: '', markup: source.xml };
  const trust = upstreamIds.has(id) ? 'third-party' : 'operator';
  return [{ id: `schedule:${id}`, ...where, trust, cpm, timeout: '2s', priority: 0, keepPods: false }];
}

export function availOfRoll(
  channel: Channel,
  session: Session,
  plan: Plan,
  roll: Roll,
  options: RollOptions = {},
): Avail {
  const { key, durationMs, position, planned } = roll;
  const avail = onDemandAvail(channel, session, key, durationMs);
  return {
    ...avail,
    targetMs: Math.min(durationMs, options.targetMs ?? durationMs),
    airMs: avail.airMs + (options.aheadMs ?? 0),
    position,
    maxAds: planned.source?.allowMultipleAds === false ? 1 : undefined,
    podTemplate: podTemplateOf(channel, planned.podTemplate, session.params.ptpln),
    adServers: [...avail.adServers, ...ownSource(planned, plan)],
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

  /** What to decide for a roll's break key; nothing if the channel has no such roll. */
  async rollAvail(
    channel: Channel,
    session: Session,
    breakKey: string,
    options?: RollOptions,
  ): Promise<Avail | undefined> {
    const plan = (await this.plan(channel)) ?? PREROLL_ONLY;
    const roll = findRoll(plan.breaks, breakKey);
    return roll && availOfRoll(channel, session, plan, roll, options);
  }
}
