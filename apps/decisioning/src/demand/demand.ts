import { Injectable } from '@nestjs/common';
import type { AdServer, Bidder } from '#domain/channels';
import type { Session } from '#domain/sessions';
import { CampaignSource } from '../campaigns/campaign-source';
import { AdServers } from './ad-servers';
import type { Grants } from './admission';
import { Auctions } from './auctions';
import { type Source, ViewerDemand } from './offer';
import type { Round } from './round';
import { SourceHealth } from './source-health';

/** Asks every source at once about some viewers. */
@Injectable()
export class Demand {
  constructor(
    private readonly adServers: AdServers,
    private readonly auctions: Auctions,
    private readonly campaigns: CampaignSource,
    private readonly health: SourceHealth,
  ) {}

  async gather(round: Round, sessions: Session[], grants: Grants): Promise<ViewerDemand[]> {
    const { avail } = round;
    const viewers = sessions.map((session) => new ViewerDemand(session, round));
    if (avail.targetMs === 0) return viewers;

    const allowed = (settings: AdServer | Bidder, sourceKind: Source['sourceKind']): ViewerDemand[] => {
      const granted = grants.get(settings) ?? 0;
      for (const viewer of viewers.slice(granted))
        viewer.called({ sourceKind, sourceId: settings.id, outcome: 'rate_capped' });
      return viewers.slice(0, granted);
    };
    const reach = avail.bidders.map((bidder) => ({ id: bidder.id, count: allowed(bidder, 'bidder').length }));
    const auctioned = viewers
      .map((viewer, index) => ({ viewer, bidderIds: reach.filter(({ count }) => index < count).map(({ id }) => id) }))
      .filter(({ bidderIds }) => bidderIds.length > 0);

    await Promise.all([
      this.campaigns.ask(round, viewers),
      this.auctions.ask(round, auctioned),
      ...avail.adServers.map((server) => this.adServers.ask(round, server, allowed(server, 'adServer'))),
    ]);
    for (const { calls } of viewers) for (const call of calls) this.health.record(avail.channel, call);
    return viewers;
  }
}
