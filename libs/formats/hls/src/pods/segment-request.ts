import type { EncodingProfile } from '../encoding-profile';
import { HlsError } from '../hls-error';
import { type Clip, MAX_POD_MS, type Pod, podDurationMs, segmentsOf, slateClip, slateClips } from './pod';

/** The parameters of a pod-serving segment request; times are in milliseconds. */
export interface SegmentRequest {
  /** The segment's number in the pod, from 0. */
  number: number;
  /** The segment's duration; by default, the profile's. */
  sd?: number;
  /** Its offset in the pod; by default, `number` times `sd`. */
  so?: number;
  /** The pod's duration, unless the break has none. */
  pd?: number;
}

export interface SegmentPart {
  clip: Clip;
  /** The clip's index. For slate that was added as padding, it is past the pod's own clips. */
  clipIndex: number;
  segment: number;
  /** Where the clip starts in the pod: the amount to add to its timestamps. */
  shiftMs: number;
}

export const MAX_SEGMENT_MS = 30_000;
/** A break of unknown length is padded in steps of whole slate loops, so that earlier answers stay the same. */
const OPEN_ENDED_STEP_MS = 60_000;

const refuse = (why: string): HlsError => new HlsError('SEGMENT_REQUEST_INVALID', why);

function checkRange(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw refuse(`${name} must be a whole number from ${min} to ${max}`);
  }
}

/**
 * Returns the packaged segments that answer a request, or none if the request lies past the end of the break. The
 * caller's playlist has its own segment lengths and no discontinuity between ads, so each of our segments goes to the
 * request that holds its midpoint. It is thus served once, and in order. Serve the parts through `joinSegments` of
 * `#platform/packaging`.
 */
export function mapSegmentRequest(pod: Pod, profile: EncodingProfile, request: SegmentRequest): SegmentPart[] {
  const { number, pd, sd = profile.segmentSeconds * 1000, so = number * sd } = request;
  checkRange('the segment number', number, 0, 100_000);
  checkRange('sd', sd, 1, MAX_SEGMENT_MS);
  checkRange('so', so, 0, MAX_POD_MS);
  if (pd !== undefined) checkRange('pd', pd, 1, MAX_POD_MS);
  if (pd !== undefined && so >= pd) return [];

  const endMs = Math.min(so + sd, pd ?? Infinity);
  const gapMs = (pd ?? endMs) - podDurationMs(pod);
  const paddingMs = pd === undefined ? Math.ceil(gapMs / OPEN_ENDED_STEP_MS) * OPEN_ENDED_STEP_MS : gapMs;
  const clips = [...pod, ...slateClips(paddingMs, [profile])];
  const parts: SegmentPart[] = [];
  let atMs = 0;
  let servedMs = 0;
  for (const [clipIndex, clip] of clips.entries()) {
    const shiftMs = atMs;
    for (const [segment, durationMs] of segmentsOf(clip, profile.name).entries()) {
      const middleMs = atMs + durationMs / 2;
      atMs += durationMs;
      if (middleMs < so) servedMs = atMs;
      else if (middleMs < endMs) parts.push({ clip, clipIndex, segment, shiftMs });
    }
  }
  if (parts.length > 0) return parts;
  if (endMs !== pd) throw refuse(`sd is shorter than the ${profile.segmentSeconds} s segments of "${profile.name}"`);
  // A short last request, whose share went out with the one before it, still needs something to play.
  const clip = slateClip(Math.min(Math.max(Math.round(endMs - servedMs), 100), 1000), [profile]);
  return [{ clip, clipIndex: clips.length, segment: 0, shiftMs: servedMs }];
}
