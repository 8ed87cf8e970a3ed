import { z } from 'zod';
import { breakKeySchema, slotFactsSchema } from './decision';

const slotSubject = z.object({
  kind: z
    .literal('slot')
    .describe(
      "Whether the beacon is for an ad in a viewer's pod (`slot`) or an ad sold through a supply partner (`sale`).",
    ),
  sessionId: z.string().describe("The viewer's session."),
  breakKey: breakKeySchema,
  slot: z.int().describe("The ad's index in the stored decision, or 255 for the break as a whole."),
});

const saleSubject = slotFactsSchema.pick({ sourceKind: true, sourceId: true, creativeId: true }).extend({
  kind: z.literal('sale'),
  saleId: z.string().describe("The sale's id."),
  network: z.string().describe('The code of the network that made the sale.'),
  day: z.int().describe('The day of the bid, counted from 1 January 1970.'),
  channelId: z.int().optional().describe("The number of the channel that the supply partner's key is tied to."),
  currency: z.string().optional().describe('The currency of the sale.'),
});

export const beaconReceived = z
  .object({
    subject: z
      .discriminatedUnion('kind', [slotSubject, saleSubject])
      .describe('The ad that the beacon is about, as its signed token states.'),
    event: z.string().max(40).describe('The name of the event, such as `impression` or `midpoint`.'),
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
      .describe(
        "True if the player's VAST had no place for the advertiser's trackers of this event, so that Breakwater calls them.",
      ),
  })
  .describe('A player reported an event, or fetched the segment that stands for one. Repeats are not yet removed.');

export const impressionCounted = z
  .object({
    impressions: z
      .array(
        slotFactsSchema.extend({
          channelId: z.int().describe("The channel's number."),
          breakKey: breakKeySchema,
          sessionId: z.string().describe("The viewer's session."),
          slot: z.int().describe("The ad's index in the stored decision."),
          timeMs: z.number().describe('When the beacon was received.'),
          currency: z
            .string()
            .optional()
            .describe("The currency of the price, which is the channel's when the pod was decided."),
          receipt: z.string().optional().describe("For a bid, the exchange's own record of it."),
        }),
      )
      .describe('The impressions.'),
  })
  .describe('Impressions were counted for the first time. No impression is in two events.');
