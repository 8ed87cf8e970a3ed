import { Injectable } from '@nestjs/common';
import type { AdServer, Bidder } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { AdServerSource } from './ad-server-source';
import { BidderSource } from './bidder-source';
import { CampaignSource } from './campaign-source';
import { DecisionBatch } from './decision-batch';
import type { CallAllowances } from './rate-cap-limiter';
import type { Source } from './source-call';
import { SourceHealthMonitor } from './source-health-monitor';
import { ViewerDemand } from './viewer-demand';

/** Asks every source at once about a batch of viewers. */
@Injectable()
export class DemandService {
  constructor(
    private readonly adServers: AdServerSource,
    private readonly bidders: BidderSource,
    private readonly campaigns: CampaignSource,
    private readonly health: SourceHealthMonitor,
  ) {}

  /** Returns each session's candidates, in the order of `sessions`. A source is asked only within its allowance. */
  async gather(batch: DecisionBatch, sessions: Session[], allowances: CallAllowances): Promise<ViewerDemand[]> {
    const { breakToFill } = batch;
    const demands = sessions.map((session) => new ViewerDemand(session, batch));
    if (breakToFill.targetMs === 0) return demands;

    const withinAllowance = (settings: AdServer | Bidder, sourceKind: Source['sourceKind']): ViewerDemand[] => {
      const granted = allowances.get(settings) ?? 0;
      for (const demand of demands.slice(granted))
        demand.recordCall({ sourceKind, sourceId: settings.id, outcome: 'rate_capped' });
      return demands.slice(0, granted);
    };
    const bidderAllowances = breakToFill.bidders.map((bidder) => ({
      id: bidder.id,
      count: withinAllowance(bidder, 'bidder').length,
    }));
    const auctionViewers = demands
      .map((demand, index) => ({
        demand,
        bidderIds: bidderAllowances.filter(({ count }) => index < count).map(({ id }) => id),
      }))
      .filter(({ bidderIds }) => bidderIds.length > 0);

    await Promise.all([
      this.campaigns.ask(batch, demands),
      this.bidders.ask(batch, auctionViewers),
      ...breakToFill.adServers.map((server) => this.adServers.ask(batch, server, withinAllowance(server, 'adServer'))),
    ]);
    for (const { calls } of demands) for (const call of calls) this.health.record(breakToFill.channel, call);
    return demands;
  }
}
