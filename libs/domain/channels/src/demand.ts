import { z } from 'zod';
import { cpmSchema, durationSchema } from '#basics/units';
import { headersSchema, httpUrlSchema, nameSchema } from './fields';

const source = z.strictObject({
  id: nameSchema,
  url: httpUrlSchema,
  maxQps: z.number().min(1).max(1_000_000).optional().describe('Requests a second, over all replicas and breaks.'),
  priority: z.int().min(-100).max(100).default(0).describe('Higher goes first, whatever the price.'),
  vendorId: z.int().positive().optional().describe("The partner's id in the IAB Global Vendor List."),
  headers: headersSchema.optional().describe('Sent with each request. Secret.'),
});

export const adServerSchema = source.extend({
  timeout: durationSchema('20ms', '10s').default('2s').describe('For the whole chain of wrappers.'),
  cpm: cpmSchema.default(0).describe('What an ad is worth when its VAST has no Pricing.'),
  keepPods: z.boolean().default(false).describe('Take the sequenced ads of an answer whole, or not at all.'),
  podPosition: z.enum(['first', 'last']).optional().describe('The only place in a pod that its ads may take.'),
});
export type AdServer = z.output<typeof adServerSchema>;

const MAX_VENDOR_DOMAINS = 1_000;

export const consentSchema = z.strictObject({
  vendors: z
    .array(
      z.strictObject({
        domain: z.string().trim().toLowerCase().max(253).regex(z.regexes.hostname, 'must be a domain name'),
        vendorId: z.int().positive().describe('Its id in the IAB Global Vendor List.'),
      }),
    )
    .max(MAX_VENDOR_DOMAINS)
    .optional()
    .describe('Whose the domains of wrappers, trackers and notices are, each with its subdomains.'),
  requireVendorId: z
    .boolean()
    .optional()
    .describe('Under GDPR, withhold personal data from every recipient whose vendor id is not known.'),
});

export const bidderSchema = source.extend({
  timeout: durationSchema('20ms', '10s').default('0.5s'),
  version: z.enum(['2.5', '2.6']).default('2.6').describe('Of OpenRTB. A 2.5 bidder gets one imp for each slot.'),
  podShape: z.enum(['dynamic', 'structured', 'hybrid']).default('dynamic').describe('How a break is offered in 2.6.'),
  gzip: z.boolean().default(false).describe('Compress requests.'),
  priceAdjustment: z.number().min(0.01).max(10).default(1).describe('Multiplies bids for ranking, never for billing.'),
});
export type Bidder = z.output<typeof bidderSchema>;
