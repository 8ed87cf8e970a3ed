import { z } from 'zod';
import { breakKeySchema, slotFactsSchema } from './decision';

const slotSubject = z.object({
  kind: z.literal('slot'),
  sessionId: z.string(),
  breakKey: breakKeySchema,
  slot: z.int().describe("The ad's number in the stored decision; 255 for the break as a whole."),
});

const saleSubject = slotFactsSchema.pick({ sourceKind: true, sourceId: true, creativeId: true }).extend({
  kind: z.literal('sale'),
  saleId: z.string(),
  network: z.string(),
  day: z.int().describe('The day of the bid, counted from 1970.'),
  channelId: z.int().optional(),
  currency: z.string().optional(),
});

export const beaconReceived = z
  .object({
    subject: z.discriminatedUnion('kind', [slotSubject, saleSubject]),
    event: z.string().max(40),
    detail: z
      .string()
      .max(40)
      .optional()
      .describe(
        'An error code, a reason, the index of a companion, or a progress offset as HH:MM:SS.mmm, seconds or n%.',
      ),
    relay: z
      .boolean()
      .optional()
      .describe("The player's VAST had no place for the advertiser's trackers of this event, so we call them."),
  })
  .describe('A player reported an event, or fetched the segment that stands for one. Repeats are not yet removed.');

export const impressionCounted = z
  .object({
    impressions: z.array(
      slotFactsSchema.extend({
        channelId: z.int(),
        breakKey: breakKeySchema,
        sessionId: z.string(),
        slot: z.int(),
        timeMs: z.number(),
        currency: z.string().optional().describe("Of the price: the channel's when the pod was decided."),
        receipt: z.string().optional().describe("For a bid, the exchange's own record of it."),
      }),
    ),
  })
  .describe('Impressions were counted for the first time. No impression is in two events.');
