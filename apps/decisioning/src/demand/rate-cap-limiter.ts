import { Injectable } from '@nestjs/common';
import type { AdServer, Bidder } from '#domain/channels';
import { type CappedSource, RateCapRepository } from '#shared/rate-caps';
import type { BreakToFill } from './break-to-fill';

/** For each source, how many of a batch's viewers it may be asked about, counted from the first. */
export type CallAllowances = ReadonlyMap<AdServer | Bidder, number>;

/** The allowances with which no ad server or bidder is asked. */
export const NO_CALLS: CallAllowances = new Map();

type Sources = Pick<BreakToFill, 'adServers' | 'bidders'>;

/** Returns each source's `maxQps`, with Infinity for a source that has no cap. */
export const listRateCaps = ({ adServers, bidders }: Sources): number[] =>
  [...adServers, ...bidders].map(({ maxQps }) => maxQps ?? Infinity);

/** Limits the calls to each ad server and bidder to its rate cap, for prefetched and just-in-time decisions alike. */
@Injectable()
export class RateCapLimiter {
  constructor(private readonly rateCaps: RateCapRepository) {}

  /**
   * Takes tokens for the `waiting` viewers. Returns how many of them may be decided now, and each source's allowance.
   *
   * Viewers wait for every source whose cap can keep up with `viewersPerSecond`, or for the one with the highest cap if
   * none can. A slower source is asked about as many viewers as its cap allows, so that it never holds up the others.
   */
  async takeAllowances(
    breakToFill: BreakToFill,
    waiting: number,
    viewersPerSecond: number,
  ): Promise<{ viewerCount: number; allowances: CallAllowances }> {
    const pace = Math.min(viewersPerSecond, Math.max(...listRateCaps(breakToFill)));
    const sources = [
      ...breakToFill.adServers.map((source) => ({ source, kind: 'adServer' as const })),
      ...breakToFill.bidders.map((source) => ({ source, kind: 'bidder' as const })),
    ].map(({ source, kind }) => ({
      source,
      capped: { channelId: breakToFill.channel.id, kind, id: source.id, maxQps: source.maxQps } satisfies CappedSource,
      isAwaited: (source.maxQps ?? Infinity) >= pace,
    }));
    // The tightest awaited cap goes first, so that no tokens are taken for viewers whom it then holds back.
    sources.sort(
      (a, b) => Number(b.isAwaited) - Number(a.isAwaited) || (a.source.maxQps ?? 1e9) - (b.source.maxQps ?? 1e9),
    );

    const allowances = new Map<AdServer | Bidder, number>();
    let viewerCount = waiting;
    for (const { source, capped, isAwaited } of sources) {
      const granted = await this.rateCaps.take(capped, viewerCount);
      allowances.set(source, granted);
      if (isAwaited) viewerCount = granted;
    }
    return { viewerCount, allowances };
  }
}
