import { Injectable } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { ChannelReader } from '#shared/read-models';
import { BidderHealth } from '../bidders/bidder-health';
import { percentileMs } from '../partner-counts/latency-buckets';
import { type CountSum, PartnerCountRepository } from '../partner-counts/partner-count.repository';
import type { PartnerSide } from '../partner-counts/partner-counts';
import type { BidderReport, PartnerQuery, SupplyReport } from './partner-reports.schemas';

/** One partner's counts. A name such as `refused:below_floor` belongs to the family before its colon. */
class PartnerTotals {
  constructor(private readonly rows: CountSum[] = []) {}

  count(name: string): number {
    return this.rows.find((row) => row.name === name)?.value ?? 0;
  }

  family(family: string): Record<string, number> {
    const members = this.rows.filter(({ name }) => name.startsWith(`${family}:`));
    return Object.fromEntries(members.map(({ name, value }) => [name.slice(family.length + 1), value]));
  }

  /** Returns the fields that both reports have. */
  trade() {
    return {
      bids: this.count('bids'),
      wins: this.count('wins'),
      losses: this.family('lost'),
      impressions: this.count('impressions'),
      spendMicros: this.family('spend'),
    };
  }
}

function summarizeCalls(totals: PartnerTotals) {
  const calls = totals.family('call');
  const { ok = 0, empty = 0, timeout = 0, error = 0, ...notAsked } = calls;
  const latencies = Object.entries(totals.family('latency')).map(([bucket, count]) => [Number(bucket), count] as const);
  const [p50, p90, p99] = [0.5, 0.9, 0.99].map((share) => percentileMs(latencies, share));
  return {
    requests: ok + empty + timeout + error,
    noBids: empty,
    timeouts: timeout,
    errors: error,
    notAsked,
    refusals: totals.family('refused'),
    latencyMs: { p50, p90, p99 },
  };
}

const toRowKey = ({ assetKey, partnerId }: Pick<CountSum, 'assetKey' | 'partnerId'>): string =>
  `${assetKey}/${partnerId}`;

/** Builds the reports on bidders and supply partners from their hourly counts. */
@Injectable()
export class PartnerReportsService {
  constructor(
    private readonly counts: PartnerCountRepository,
    private readonly channels: ChannelReader,
    private readonly health: BidderHealth,
  ) {}

  /** Reports on every bidder that is configured now, and on any removed one that has counts in the period. */
  async bidders(network: string, query: PartnerQuery): Promise<BidderReport[]> {
    const rows = await this.sumByPartner(network, 'bidder', query);
    const channels = (await this.channels.list(network)).filter(
      ({ assetKey }) => (query.assetKey ?? assetKey) === assetKey,
    );
    const breakers = new Map(
      channels.flatMap((channel) =>
        channel.settings.bidders.map((bidder) => [
          toRowKey({ assetKey: channel.assetKey, partnerId: bidder.id }),
          this.health.breakerFor(channel, bidder).circuit.state,
        ]),
      ),
    );
    return [...new Set([...breakers.keys(), ...rows.keys()])].sort().map((key) => {
      const [assetKey = '', bidderId = ''] = key.split('/');
      const totals = new PartnerTotals(rows.get(key));
      return { assetKey, bidderId, breaker: breakers.get(key), ...summarizeCalls(totals), ...totals.trade() };
    });
  }

  /** Reports on each pair of key and channel that has counts in the period. */
  async supplyPartners(network: string, query: PartnerQuery): Promise<SupplyReport[]> {
    return [...(await this.sumByPartner(network, 'supply', query)).values()].map((rows) => {
      const totals = new PartnerTotals(rows);
      const answers = totals.family('answer');
      const requests = Object.values(answers).reduce((sum, count) => sum + count, 0);
      return {
        keyId: rows[0].partnerId,
        assetKey: rows[0].assetKey || undefined,
        requests,
        answers,
        ...totals.trade(),
      };
    });
  }

  private async sumByPartner(network: string, side: PartnerSide, { assetKey, from, to }: PartnerQuery) {
    const [fromMs, toMs] = [from, to].map((time) => (time === undefined ? undefined : Date.parse(time)));
    return groupBy(await this.counts.sum({ network, side, assetKey, fromMs, toMs }), toRowKey);
  }
}
