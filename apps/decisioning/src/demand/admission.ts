import { Injectable } from '@nestjs/common';
import type { AdServer, Bidder } from '#domain/channels';
import { type CappedSource, RateCapRepository } from '#shared/rate-caps';
import type { Avail } from './avail';

/** For each source, how many of the round's viewers it may be asked about, counted from the first. */
export type Grants = ReadonlyMap<AdServer | Bidder, number>;

/** No source is asked. */
export const NO_GRANTS: Grants = new Map();

type Demand = Pick<Avail, 'adServers' | 'bidders'>;

export const capsOf = ({ adServers, bidders }: Demand): number[] =>
  [...adServers, ...bidders].map(({ maxQps }) => maxQps ?? Infinity);

/** Applies the rate caps to viewers who are waiting for a decision. */
@Injectable()
export class Admission {
  constructor(private readonly budgets: RateCapRepository) {}

  /**
   * Viewers wait for every source that can bear the pace, or for the most generous if none can. A source that is too
   * slow is asked about as many viewers as its cap allows, so that it never starves the others.
   */
  async admit(avail: Avail, waiting: number, viewersPerSecond: number): Promise<{ admitted: number; grants: Grants }> {
    const pace = Math.min(viewersPerSecond, Math.max(...capsOf(avail)));
    const sources = [
      ...avail.adServers.map((source) => ({ source, kind: 'adServer' as const })),
      ...avail.bidders.map((source) => ({ source, kind: 'bidder' as const })),
    ].map(({ source, kind }) => ({
      source,
      capped: { channelId: avail.channel.id, kind, id: source.id, maxQps: source.maxQps } satisfies CappedSource,
      awaited: (source.maxQps ?? Infinity) >= pace,
    }));
    // The tightest awaited cap first, so that no tokens are taken for viewers whom it then holds back.
    sources.sort(
      (a, b) => Number(b.awaited) - Number(a.awaited) || (a.source.maxQps ?? 1e9) - (b.source.maxQps ?? 1e9),
    );

    const grants = new Map<AdServer | Bidder, number>();
    let admitted = waiting;
    for (const { source, capped, awaited } of sources) {
      const granted = await this.budgets.take(capped, admitted);
      grants.set(source, granted);
      if (awaited) admitted = granted;
    }
    return { admitted, grants };
  }
}
