import { z } from 'zod';
import { BREAK_STATES } from '#domain/breaks';

const channel = {
  channelId: z.int().describe("The channel's number, which is never used again."),
  network: z.string().describe("The code of the channel's network."),
  assetKey: z.string().describe("The channel's name in its network."),
};
const revision = z
  .int()
  .describe('Rises with each change. Events may arrive out of order, so the highest revision is the latest.');

export const channelChanged = z
  .object({ ...channel, revision, deleted: z.boolean().describe('True if the change deleted the channel.') })
  .describe('A channel was created, replaced or deleted.');

export const breakStateSchema = z.enum(BREAK_STATES);

export const breakChanged = z
  .object({
    ...channel,
    breakId: z.int().describe("The break's number. Unlike `adBreakId`, it is never used again after a delete."),
    adBreakId: z.string().describe("The break's name in the API."),
    revision,
    state: breakStateSchema.describe("The break's state after the change."),
    expectedStartMs: z.number().optional().describe('When the break is expected to start.'),
    expectedDurationMs: z.number().describe('How long the break is expected to last.'),
  })
  .describe('A break was announced, changed, detected, ended or deleted.');
