import { z } from 'zod';

// The objects of OpenRTB 2.6 §3.2, as far as Breakwater acts on them. Loose objects keep their other fields, which are
// passed on to bidders.

const MAX_IMPS = 64;
const MAX_LIST = 5_000;

const id = z.string().min(1).max(256);
const text = z.string().max(8_192).optional();
const code = z.number().int().optional();
const seconds = z.number().min(0).max(10_000_000);
const cpm = z.number().min(0).max(2_000_000).optional();
const currency = z.string().trim().toUpperCase().max(8);
const texts = z.array(z.string().max(1_024)).max(MAX_LIST).optional();
const codes = z.array(z.number().int()).max(MAX_LIST).optional();
const ext = z.record(z.string(), z.unknown()).optional();

const durationFloors = z
  .array(z.object({ mindur: seconds.optional(), maxdur: seconds.optional(), bidfloor: cpm }))
  .max(32)
  .optional();

const video = z.looseObject({
  mimes: z.array(z.string().max(256)).min(1).max(64),
  minduration: seconds.optional(),
  maxduration: seconds.optional(),
  rqddurs: z.array(seconds).max(64).optional(),
  protocols: codes,
  protocol: code,
  linearity: code,
  battr: codes,
  api: codes,
  sequence: code,
  podid: text,
  poddur: seconds.optional(),
  maxseq: z.number().int().min(0).optional(),
  slotinpod: code,
  mincpmpersec: cpm,
  durfloors: durationFloors,
  ext,
});

const deal = z.looseObject({
  id,
  bidfloor: cpm,
  bidfloorcur: currency.optional(),
  at: code,
  wseat: texts,
  wadomain: texts,
  mincpmpersec: cpm,
  durfloors: durationFloors,
});

const imp = z.object({
  id,
  video: video.optional(),
  tagid: text,
  bidfloor: cpm,
  bidfloorcur: currency.optional(),
  secure: code,
  ssai: code,
  exp: seconds.optional(),
  pmp: z.object({ private_auction: code, deals: z.array(deal).max(500).optional() }).optional(),
  ext,
});

const device = z.looseObject({
  ua: text,
  ip: text,
  ipv6: text,
  ifa: text,
  lmt: code,
  devicetype: code,
  make: text,
  model: text,
  os: text,
  language: text,
  geo: z.looseObject({ country: text }).optional(),
  ext,
});

const supplyChain = z.looseObject({
  complete: code,
  ver: text,
  nodes: z
    .array(z.looseObject({ asi: text, sid: text, rid: text, hp: code }))
    .max(64)
    .optional(),
});

/** The Zod schema of an OpenRTB 2.6 bid request. `readBidRequest` also accepts 2.5, and repairs common mistakes. */
export const bidRequestSchema = z.object({
  id,
  imp: z
    .array(imp)
    .min(1)
    .max(MAX_IMPS)
    .refine((imps) => new Set(imps.map((each) => each.id)).size === imps.length, 'must have distinct ids'),
  app: ext,
  site: ext,
  device: device.optional(),
  user: z.looseObject({ consent: text, ext }).optional(),
  regs: z.looseObject({ coppa: code, gdpr: code, us_privacy: text, gpp: text, gpp_sid: codes, ext }).optional(),
  source: z.looseObject({ tid: text, schain: supplyChain.optional(), ext }).optional(),
  test: code,
  at: code,
  tmax: z.number().min(0).optional(),
  cur: z.array(currency).max(200).optional(),
  wseat: texts,
  bseat: texts,
  bcat: texts,
  cattax: code,
  badv: texts,
  bapp: texts,
});

/** An OpenRTB 2.6 bid request. */
export type BidRequest = z.output<typeof bidRequestSchema>;

/** The `video` object of an imp. */
export type Video = z.output<typeof video>;

/** A private deal that an imp offers. */
export type Deal = z.output<typeof deal>;

/** An imp that has a `video` object. */
export type VideoImp = z.output<typeof imp> & { video: Video };

/** A bid request in which every imp is for video. */
export type VideoRequest = Omit<BidRequest, 'imp'> & { imp: VideoImp[]; ext?: z.output<typeof ext> };

/** The values of `at`, the auction type. A fixed price is for deals only. */
export const AUCTION_TYPES = { first: 1, second: 2, fixed: 3 };

/** The values of `slotinpod`, an ad's position in its pod. */
export const SLOTS = { last: -1, any: 0, first: 1, firstOrLast: 2 };
export type Position = keyof typeof SLOTS;

/** Whether the imp is a dynamic pod, which takes several ads up to `poddur` seconds. */
export const isDynamic = ({ video }: VideoImp): boolean => Boolean(video.poddur);
