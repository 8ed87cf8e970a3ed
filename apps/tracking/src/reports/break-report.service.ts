import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { breakPathSchema, Channel } from '#domain/channels';
import { ApiError } from '#platform/http';
import { BreakReader, ChannelReader } from '#shared/read-models';
import { toAdFigures, adFiguresSchema } from './ad-figures';
import { toAudienceFigures, audienceFiguresSchema } from './audience-figures';
import { type GroupTotals, ReportRepository } from './report.repository';
import { addTotals } from './totals';

const SERIES_PAGE_SIZE = 10_000;

export type BreakParams = z.output<typeof breakPathSchema>;

export const breakReportSchema = z.object({
  adBreakId: z.string(),
  ...audienceFiguresSchema.shape,
  currency: z.string().describe('Of revenueMicros and ecpm.'),
  ...adFiguresSchema.shape,
  revenueMicrosByCurrency: z
    .record(z.string(), z.int())
    .describe("Has a second entry only if the channel's currency was changed during the break."),
  sources: z.array(adFiguresSchema.extend({ sourceKind: z.string(), source: z.string(), currency: z.string() })),
});

export const seriesQuerySchema = z.object({
  pageToken: z
    .string()
    .regex(/^\d{0,12}$/, 'must be the nextPageToken of an earlier answer')
    .default(''),
});

export const seriesSchema = z.object({
  adBreakId: z.string(),
  points: z
    .array(
      z.object({
        time: z.iso.datetime(),
        upstreamRequests: z.int().describe('Calls to ad servers and bidders.'),
        viewerRequests: z.int().describe('Requests for pods.'),
        impressions: z.int(),
      }),
    )
    .describe('One for each second in which anything happened, in order.'),
  nextPageToken: z.string().optional(),
});

const totalsOf = (groups: GroupTotals[]) => addTotals(groups.map(({ totals }) => totals));

@Injectable()
export class BreakReportService {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly repository: ReportRepository,
  ) {}

  async report(params: BreakParams): Promise<z.output<typeof breakReportSchema>> {
    const { channel, breakId } = await this.find(params);
    const groups = await this.repository.sumForBreak(breakId);
    const inCurrency = (wanted: string) => totalsOf(groups.filter(({ currency }) => currency === wanted));
    const currencies = [...new Set(groups.map(({ currency }) => currency))];
    const earning = currencies.filter((each) => inCurrency(each).revenueMicros);
    const own = channel.settings.currency;
    const currency = earning.includes(own) ? own : (earning[0] ?? own);
    const totals = totalsOf(groups);
    return {
      adBreakId: params.adBreakId,
      ...toAudienceFigures(totals),
      currency,
      ...toAdFigures(totals, inCurrency(currency)),
      revenueMicrosByCurrency: Object.fromEntries(
        [currency, ...earning].map((each) => [each, inCurrency(each).revenueMicros ?? 0]),
      ),
      sources: groups.flatMap(({ sourceKind, source = '', ...group }) =>
        sourceKind ? { sourceKind, source, currency: group.currency, ...toAdFigures(group.totals) } : [],
      ),
    };
  }

  async series(params: BreakParams, pageToken: string): Promise<z.output<typeof seriesSchema>> {
    const { breakId } = await this.find(params);
    const rows = await this.repository.findSeries(breakId, Number(pageToken), SERIES_PAGE_SIZE + 1);
    return {
      adBreakId: params.adBreakId,
      points: rows
        .slice(0, SERIES_PAGE_SIZE)
        .map(({ second, ...counts }) => ({ time: new Date(second * 1000).toISOString(), ...counts })),
      nextPageToken: rows[SERIES_PAGE_SIZE]?.second.toString(),
    };
  }

  private async find({ network, assetKey, adBreakId }: BreakParams): Promise<{ channel: Channel; breakId: number }> {
    const channel = await this.channels.named({ network, assetKey });
    const liveBreak = await this.breaks.named(channel.id, adBreakId);
    const breakId = liveBreak?.id ?? (await this.repository.findLastBreakId(channel.id, adBreakId));
    if (breakId === undefined) throw new ApiError('NOT_FOUND', `Channel ${assetKey} has no break ${adBreakId}`);
    return { channel, breakId };
  }
}
