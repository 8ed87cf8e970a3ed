import { Injectable, type OnModuleInit } from '@nestjs/common';
import { groupBy } from '#basics/collections';
import { DAY_MS, HOUR_MS } from '#basics/units';
import { Config } from '#platform/config';
import { Database } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { ChannelReader } from '#shared/read-models';
import { BidderHealth } from '../bidders/bidder-health';
import { percentileMs } from '../partner-counts/latency-buckets';
import type { BidderReport, ReportQuery, SupplyReport } from './reports.schemas';

interface Row {
  assetKey: string;
  partnerId: string;
  name: string;
  value: number;
}

/** One partner's counts. A name such as `refused:below_floor` belongs to the family before its colon. */
class PartnerTotals {
  constructor(private readonly rows: Row[] = []) {}

  count(name: string): number {
    return this.rows.find((row) => row.name === name)?.value ?? 0;
  }

  family(family: string): Record<string, number> {
    const members = this.rows.filter(({ name }) => name.startsWith(`${family}:`));
    return Object.fromEntries(members.map(({ name, value }) => [name.slice(family.length + 1), value]));
  }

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

const toRowKey = ({ assetKey, partnerId }: Pick<Row, 'assetKey' | 'partnerId'>): string => `${assetKey}/${partnerId}`;

@Injectable()
export class ReportsService implements OnModuleInit {
  constructor(
    private readonly config: Config,
    private readonly database: Database,
    private readonly channels: ChannelReader,
    private readonly health: BidderHealth,
    private readonly jobs: Jobs,
  ) {}

  onModuleInit(): void {
    this.jobs.every(HOUR_MS, 'retention of partner counts', () => {
      const hour = Math.floor((Date.now() - this.config.eventRetentionDays * DAY_MS) / HOUR_MS);
      return this.database.partnerCount.deleteMany({ where: { hour: { lt: hour } } });
    });
  }

  /** Those that are set up now, and those that were when they traded. */
  async bidders(network: string, query: ReportQuery): Promise<BidderReport[]> {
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

  async supplyPartners(network: string, query: ReportQuery): Promise<SupplyReport[]> {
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

  private async sumByPartner(network: string, side: string, { assetKey, from, to }: ReportQuery) {
    const hour = {
      gte: from === undefined ? undefined : Math.floor(Date.parse(from) / HOUR_MS),
      lt: to === undefined ? undefined : Math.ceil(Date.parse(to) / HOUR_MS),
    };
    const sums = await this.database.partnerCount.groupBy({
      by: ['assetKey', 'partnerId', 'name'],
      where: { network, side, assetKey, hour },
      _sum: { value: true },
      orderBy: [{ assetKey: 'asc' }, { partnerId: 'asc' }],
    });
    return groupBy(
      sums.map(({ _sum, ...row }): Row => ({ ...row, value: Number(_sum.value) })),
      toRowKey,
    );
  }
}
