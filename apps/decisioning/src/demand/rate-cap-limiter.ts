import { Injectable } from '@nestjs/common';
import type { AdServer, Bidder } from '#domain/channels';
import { type CappedSource, RateCapRepository } from '#shared/rate-caps';
import type { BreakToFill } from './break-to-fill';

/** For each source, how many of the round's viewers it may be asked about, counted from the first. */
export type CallAllowances = ReadonlyMap<AdServer | Bidder, number>;

/** No source is asked. */
export const NO_CALLS: CallAllowances = new Map();

type Sources = Pick<BreakToFill, 'adServers' | 'bidders'>;

export const listRateCaps = ({ adServers, bidders }: Sources): number[] =>
  [...adServers, ...bidders].map(({ maxQps }) => maxQps ?? Infinity);

/** Applies the rate caps to viewers who are waiting for a decision. */
@Injectable()
export class RateCapLimiter {
  constructor(private readonly rateCaps: RateCapRepository) {}

  /**
   * Viewers wait for every source that can bear the pace, or for the most generous if none can. A source that is too
   * slow is asked about as many viewers as its cap allows, so that it never starves the others.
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
    // The tightest awaited cap first, so that no tokens are taken for viewers whom it then holds back.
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
