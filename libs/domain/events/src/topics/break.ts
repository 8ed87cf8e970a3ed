import { z } from 'zod';
import { BREAK_STATES } from '#domain/breaks';

const channel = { channelId: z.int(), network: z.string(), assetKey: z.string() };
const revision = z.int().describe('Rises with each change. Events may arrive out of order: the highest is the latest.');

export const channelChanged = z
  .object({ ...channel, revision, deleted: z.boolean() })
  .describe('A channel was created, replaced or deleted.');

export const breakStateSchema = z.enum(BREAK_STATES);

export const breakChanged = z
  .object({
    ...channel,
    breakId: z.int().describe('Never used again, unlike adBreakId after a delete.'),
    adBreakId: z.string(),
    revision,
    state: breakStateSchema,
    expectedStartMs: z.number().optional(),
    expectedDurationMs: z.number(),
  })
  .describe('A break was announced, changed, detected, ended or deleted.');
