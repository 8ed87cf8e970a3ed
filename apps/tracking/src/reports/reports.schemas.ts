import { z } from 'zod';
import type { breakPathSchema } from '#domain/channels';
import { adFiguresSchema } from './ad-figures';
import { audienceFiguresSchema } from './audience-figures';

export type BreakParams = z.output<typeof breakPathSchema>;

export const breakReportSchema = z.object({
  adBreakId: z.string(),
  ...audienceFiguresSchema.shape,
  currency: z.string().describe('The currency of revenueMicros and ecpm.'),
  ...adFiguresSchema.shape,
  revenueMicrosByCurrency: z
    .record(z.string(), z.int())
    .describe("The revenue in each currency. It has more than one only if the channel's changed during the break."),
  sources: z.array(adFiguresSchema.extend({ sourceKind: z.string(), source: z.string(), currency: z.string() })),
});
export type BreakReport = z.output<typeof breakReportSchema>;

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
        upstreamRequests: z.int().describe('The calls that were made to ad servers and bidders.'),
        viewerRequests: z.int().describe('The requests that viewers made for pods.'),
        impressions: z.int(),
      }),
    )
    .describe('There is one point for each second in which anything happened, in order.'),
  nextPageToken: z.string().optional(),
});
export type Series = z.output<typeof seriesSchema>;

/** A row has a label for each dimension that the report is grouped by. */
const labelSchema = z.string().optional();

const reportRowSchema = z.object({
  day: labelSchema,
  hour: labelSchema,
  inventory: labelSchema,
  channel: labelSchema,
  break: labelSchema,
  sourceKind: labelSchema,
  source: labelSchema,
  campaign: labelSchema,
  creative: labelSchema,
  currency: z.string(),
  ...audienceFiguresSchema.partial().shape,
  ...adFiguresSchema.shape,
});
export type ReportRow = z.output<typeof reportRowSchema>;

export const networkReportSchema = z.object({
  from: z.iso.datetime(),
  to: z.iso.datetime(),
  rows: z
    .array(reportRowSchema)
    .describe('Audience and fill are left out when the report is split or filtered by source, campaign or creative.'),
  nextPageToken: z.string().optional(),
});
export type NetworkReport = z.output<typeof networkReportSchema>;
