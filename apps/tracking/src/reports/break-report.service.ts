import { Injectable } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import { ApiError } from '#platform/http';
import { BreakReader, ChannelReader } from '#shared/read-models';
import { toAdFigures } from './ad-figures';
import { toAudienceFigures } from './audience-figures';
import { type GroupTotals, ReportRepository } from './report.repository';
import type { BreakParams, BreakReport, Series } from './reports.schemas';
import { addTotals } from './totals';

const SERIES_PAGE_SIZE = 10_000;

const sumGroups = (groups: GroupTotals[]) => addTotals(groups.map(({ totals }) => totals));

/** Builds the report and the second-by-second series of one live break. */
@Injectable()
export class BreakReportService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly repository: ReportRepository,
  ) {}

  async buildReport(params: BreakParams): Promise<BreakReport> {
    const { channel, breakId } = await this.findBreak(params);
    const groups = await this.repository.sumForBreak(breakId);
    const inCurrency = (wanted: string) => sumGroups(groups.filter(({ currency }) => currency === wanted));
    const currencies = [...new Set(groups.map(({ currency }) => currency))];
    const withRevenue = currencies.filter((each) => inCurrency(each).revenueMicros);
    // Money is shown in the channel's present currency, unless the break earned only in another.
    const channelCurrency = channel.settings.currency;
    const currency = withRevenue.includes(channelCurrency) ? channelCurrency : (withRevenue[0] ?? channelCurrency);
    const totals = sumGroups(groups);
    return {
      adBreakId: params.adBreakId,
      ...toAudienceFigures(totals),
      currency,
      ...toAdFigures(totals, inCurrency(currency)),
      revenueMicrosByCurrency: Object.fromEntries(
        [currency, ...withRevenue].map((each) => [each, inCurrency(each).revenueMicros ?? 0]),
      ),
      sources: groups.flatMap(({ sourceKind, source = '', ...group }) =>
        sourceKind ? { sourceKind, source, currency: group.currency, ...toAdFigures(group.totals) } : [],
      ),
    };
  }

  /** Returns one page of the series. A page token is the Unix time of the page's first second. */
  async buildSeries(params: BreakParams, pageToken: string): Promise<Series> {
    const { breakId } = await this.findBreak(params);
    const rows = await this.repository.findSeries(breakId, Number(pageToken), SERIES_PAGE_SIZE + 1);
    return {
      adBreakId: params.adBreakId,
      points: rows
        .slice(0, SERIES_PAGE_SIZE)
        .map(({ second, ...counts }) => ({ time: new Date(second * 1000).toISOString(), ...counts })),
      nextPageToken: rows[SERIES_PAGE_SIZE]?.second.toString(),
    };
  }

  /** Finds the break that a path names, even a deleted one if it has counts. Throws a 404 if there is none. */
  private async findBreak({
    network,
    assetKey,
    adBreakId,
  }: BreakParams): Promise<{ channel: Channel; breakId: number }> {
    const channel = await this.channels.named({ network, assetKey });
    const liveBreak = await this.breaks.named(channel.id, adBreakId);
    const breakId = liveBreak?.id ?? (await this.repository.findLastBreakId(channel.id, adBreakId));
    if (breakId === undefined) throw new ApiError('NOT_FOUND', `Channel ${assetKey} has no break ${adBreakId}`);
    return { channel, breakId };
  }
}
