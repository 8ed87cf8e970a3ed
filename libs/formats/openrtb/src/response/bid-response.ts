import { z } from 'zod';
import { toStorableText } from '#basics/text';
import { parseLeniently } from '../lenient';

const MAX_BIDS = 100;
const MAX_URL_LENGTH = 8_192;
const MAX_LABEL_LENGTH = 256;

/** A label ends up in reports, so it is cut to size and cleared of what a database cannot store. */
const label = z.string().overwrite((text) => toStorableText(text, MAX_LABEL_LENGTH).trim());
const labels = z.array(label).max(64).optional();
const codes = z.array(z.number()).max(64).optional();
const url = z.string().trim().max(MAX_URL_LENGTH).optional();
const seconds = z.number().min(0).max(1e10).optional();

/** The bid object of OpenRTB 2.6 §4.2.3. */
const bidSchema = z.object({
  id: label.optional(),
  impid: z.string(),
  price: z.number(),
  adm: z.string().optional(),
  nurl: url,
  burl: url,
  lurl: url,
  adid: label.optional(),
  crid: label.optional(),
  dealid: label.optional(),
  bundle: label.optional(),
  adomain: labels,
  cat: labels,
  attr: codes,
  apis: codes,
  api: codes,
  mtype: z.number().optional(),
  exp: seconds,
  dur: seconds,
  slotinpod: z.number().optional(),
});

/** A bid, with the fields of OpenRTB 2.6 §4.2.3 that Breakwater acts on. */
export type Bid = z.output<typeof bidSchema>;

/** The fields that are kept of a bid that cannot be read. They are enough to send its bidder a loss notice. */
const unreadableBidSchema = z.object({ id: label.optional().catch(undefined), lurl: url.catch(undefined) }).catch({});

const responseSchema = z.object({
  id: z.string().optional(),
  bidid: label.optional(),
  cur: z.string().trim().toUpperCase().max(8).optional(),
  nbr: z.number().optional(),
  seatbid: z
    .array(z.object({ seat: label.optional(), group: z.number().optional(), bid: z.array(z.unknown()).optional() }))
    .optional(),
});

/** One bid, together with the fields of its seat and its response. */
export interface SeatedBid {
  bid: Bid;
  currency: string;
  seat?: string;
  /** The response's `id`, which should repeat the request's. */
  auctionId?: string;
  /** The response's `bidid`. */
  responseId?: string;
  /** Whether the bid may win only together with the other bids of its seat. */
  grouped?: boolean;
  /** The field that could not be read. The bid then holds little more than its `lurl`. */
  unreadable?: string;
}

export type ReadResponse = { bids: SeatedBid[]; nbr?: number; fault?: undefined } | { fault: string };

/** Copies `dur` and `apis` into the bid from its `ext`, where partners put them before 2.6 had these fields. */
function copyFieldsFromExt(json: unknown): void {
  const bid = json as { dur?: unknown; apis?: unknown; ext?: Record<string, unknown> | null } | null;
  if (!bid?.ext) return;
  const duration = Number(bid.ext.dur ?? bid.ext.duration);
  if (duration > 0) bid.dur ??= duration;
  if (Array.isArray(bid.ext.apis)) bid.apis ??= bid.ext.apis;
}

const faultyField = (error: z.ZodError): string => z.core.toDotPath(error.issues[0]?.path ?? []);

function readBid(json: unknown): Pick<SeatedBid, 'bid' | 'unreadable'> {
  copyFieldsFromExt(json);
  const { data, error } = parseLeniently(bidSchema, json);
  if (data) return { bid: data };
  return { bid: { ...unreadableBidSchema.parse(json), impid: '', price: 0 }, unreadable: faultyField(error) || 'bid' };
}

/**
 * Reads the text of a bid response of version 2.5 or 2.6. Each bid is read on its own, so a broken bid does not affect
 * the others. Returns a `fault` if the text is not a bid response at all.
 *
 * @example
 * ```ts
 * import { readBidResponse } from 'breakwater/openrtb';
 *
 * const response = readBidResponse('{"id":"r1","seatbid":[{"seat":"s1","bid":[{"impid":"1","price":12.5}]}]}');
 * if (response.fault === undefined) {
 *   response.bids[0].bid; // => { impid: '1', price: 12.5 }
 *   response.bids[0].currency; // => 'USD'
 * }
 * readBidResponse('<html>'); // => { fault: 'the answer is not JSON' }
 * ```
 */
export function readBidResponse(text: string): ReadResponse {
  let json: unknown;
  try {
    json = JSON.parse(text.trim() || '{}');
  } catch {
    return { fault: 'the answer is not JSON' };
  }
  const { data, error } = parseLeniently(responseSchema, json);
  if (!data) return { fault: `the answer is not a bid response: see ${faultyField(error) || 'its root'}` };
  const bids: SeatedBid[] = [];
  for (const { seat, group, bid: listed = [] } of data.seatbid ?? []) {
    const grouped = group === 1 && listed.length > 1;
    for (const each of listed.slice(0, MAX_BIDS - bids.length)) {
      const { bid, unreadable } = readBid(each);
      bids.push({
        bid,
        unreadable,
        seat,
        grouped,
        currency: data.cur || 'USD',
        auctionId: data.id,
        responseId: data.bidid,
      });
    }
  }
  return { bids, nbr: data.nbr };
}
