import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { headersSchema, httpUrlSchema, nameSchema } from './fields';

const source = z.strictObject({
  id: nameSchema.describe("The source's name in reports and explanations."),
  url: httpUrlSchema.describe('The URL that is called.'),
  maxQps: z
    .number()
    .min(1)
    .max(1_000_000)
    .optional()
    .describe('The rate cap: the most requests per second that the source gets, over all replicas and breaks.'),
  priority: z
    .int()
    .min(-100)
    .max(100)
    .default(0)
    .describe('An ad with a higher priority beats one with a lower priority, whatever their prices.'),
  vendorId: z.int().positive().optional().describe("The partner's id in the IAB Global Vendor List."),
  headers: headersSchema
    .optional()
    .describe('Headers that are sent with each request. Their values are secret, and are never returned.'),
});

export const adServerSchema = source.extend({
  timeout: durationSchema('20ms', '10s')
    .default('2s')
    .describe('How long the ad server has to respond, including its whole chain of wrappers.'),
  cpm: cpmSchema.default(0).describe('The CPM of an ad whose VAST has no `Pricing`.'),
  keepPods: z
    .boolean()
    .default(false)
    .describe('If true, the ads of a response that have a `sequence` are taken all together or not at all.'),
  podPosition: z
    .enum(['first', 'last'])
    .optional()
    .describe("The only position in a pod that the server's ads may take."),
});
export type AdServer = z.output<typeof adServerSchema>;

const MAX_VENDOR_DOMAINS = 1_000;

export const consentSchema = z.strictObject({
  vendors: z
    .array(
      z.strictObject({
        domain: z
          .string()
          .trim()
          .toLowerCase()
          .max(253)
          .regex(z.regexes.hostname, 'must be a domain name')
          .describe('A domain of the vendor. Its subdomains are included.'),
        vendorId: z.int().positive().describe("The vendor's id in the IAB Global Vendor List."),
      }),
    )
    .max(MAX_VENDOR_DOMAINS)
    .optional()
    .describe('The vendors that own the domains of wrappers, trackers and bid notices.'),
  requireVendorId: z
    .boolean()
    .optional()
    .describe('If true, under GDPR a recipient whose vendor id is unknown gets no personal data.'),
});

export const bidderSchema = source.extend({
  timeout: durationSchema('20ms', '10s').default('0.5s').describe('How long the bidder has to respond.'),
  version: z
    .enum(['2.5', '2.6'])
    .default('2.6')
    .describe('The OpenRTB version of requests. A 2.5 bidder gets one `imp` for each slot.'),
  podShape: z
    .enum(['dynamic', 'structured', 'hybrid'])
    .default('dynamic')
    .describe(
      'How a break is offered in OpenRTB 2.6: as one `imp`, as one for each slot, or as a first slot and the rest.',
    ),
  gzip: z.boolean().default(false).describe('If true, requests are compressed with gzip.'),
  priceAdjustment: z
    .number()
    .min(0.01)
    .max(10)
    .default(1)
    .describe("The bidder's prices are multiplied by this for ranking, but never for billing."),
});
export type Bidder = z.output<typeof bidderSchema>;
