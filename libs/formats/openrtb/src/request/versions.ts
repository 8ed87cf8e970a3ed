import type { z } from 'zod';
import { parseLeniently } from '../lenient';
import { type BidRequest, bidRequestSchema, type VideoImp, type VideoRequest } from './bid-request';

/** The fields that 2.6 added, which 2.5 partners keep under `ext`. */
const SINCE_2_6 = {
  regs: ['gdpr', 'us_privacy', 'gpp', 'gpp_sid'],
  user: ['consent', 'eids'],
  source: ['schain'],
  imp: ['ssai'],
  video: [
    'podid',
    'poddur',
    'maxseq',
    'podseq',
    'rqddurs',
    'slotinpod',
    'mincpmpersec',
    'durfloors',
    'plcmt',
    'poddedupe',
  ],
};

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

function moveFromExt(owner: unknown, fields: string[]): void {
  if (!isObject(owner) || !isObject(owner.ext)) return;
  for (const field of fields) {
    if (owner.ext[field] === undefined) continue;
    owner[field] ??= owner.ext[field];
    owner.ext[field] = undefined;
  }
}

/**
 * Validates a bid request of version 2.5 or 2.6, and returns it as 2.6 in a Zod result. Common mistakes of type, such
 * as a number sent as a string, are repaired. It takes parsed JSON, which it may change.
 *
 * @example
 * ```ts
 * import { readBidRequest } from 'breakwater/openrtb';
 *
 * const json = { id: 'r1', imp: [{ id: '1', bidfloor: '5', video: { mimes: ['video/mp4'], ext: { poddur: 60 } } }] };
 * const { data } = readBidRequest(json);
 * data?.imp[0].bidfloor; // => 5
 * data?.imp[0].video?.poddur; // => 60
 * readBidRequest({ id: 'r2' }).error?.issues[0].path; // => ['imp']
 * ```
 */
export function readBidRequest(json: unknown): z.ZodSafeParseResult<BidRequest> {
  if (isObject(json)) {
    for (const name of ['regs', 'user', 'source'] as const) moveFromExt(json[name], SINCE_2_6[name]);
    for (const imp of Array.isArray(json.imp) ? json.imp.filter(isObject) : []) {
      moveFromExt(imp, SINCE_2_6.imp);
      moveFromExt(imp.video, SINCE_2_6.video);
    }
  }
  return parseLeniently(bidRequestSchema, json);
}

function moveToExt<Owner extends { ext?: Fields }>(owner: Owner, fields: string[]): Owner {
  const moved = Object.entries(owner).filter(([field, value]) => fields.includes(field) && value !== undefined);
  if (moved.length === 0) return owner;
  const cleared = Object.fromEntries(moved.map(([field]) => [field, undefined]));
  return { ...owner, ...cleared, ext: { ...owner.ext, ...Object.fromEntries(moved) } };
}

function impToVersion25(imp: VideoImp): VideoImp {
  const { rqddurs, plcmt, placement } = imp.video;
  const video = moveToExt(imp.video, SINCE_2_6.video);
  const lengths = rqddurs?.length ? { minduration: Math.min(...rqddurs), maxduration: Math.max(...rqddurs) } : {};
  // In-stream is 1 in both lists of placements; their other values differ.
  return {
    ...moveToExt(imp, SINCE_2_6.imp),
    video: { ...video, ...lengths, placement: placement ?? (plcmt === 1 ? 1 : undefined) },
  };
}

/**
 * Converts a request for a bidder that speaks 2.5, by moving the fields that 2.6 added under `ext`.
 *
 * @example
 * ```ts
 * import { toVersion25 } from 'breakwater/openrtb';
 *
 * const request = toVersion25({ id: 'r1', imp: [{ id: '1', video: { mimes: ['video/mp4'], poddur: 60 } }] });
 * request.imp[0].video; // => { mimes: ['video/mp4'], ext: { poddur: 60 } }
 * ```
 */
export function toVersion25({ imp, regs, user, source, ...request }: VideoRequest): VideoRequest {
  return {
    ...request,
    imp: imp.map(impToVersion25),
    // GPP came after 2.6, so 2.5 partners look for it in either place.
    regs: regs && { ...moveToExt(regs, SINCE_2_6.regs), gpp: regs.gpp, gpp_sid: regs.gpp_sid },
    user: user && moveToExt(user, SINCE_2_6.user),
    source: source && moveToExt(source, SINCE_2_6.source),
  };
}
