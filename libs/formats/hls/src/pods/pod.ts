import { HOUR_MS } from '#basics/units';
import type { EncodingProfile } from '../encoding-profile';
import { HlsError } from '../hls-error';
import { planSegments } from '../segment-plan';

/** One ad, or one stretch of slate, as it is packaged. It is plain JSON. */
export interface Clip {
  kind: 'ad' | 'slate';
  /** An id of the service's choosing, by which it can find the media again. */
  id: string;
  durationMs: number;
  /** Segment durations, by profile name. */
  segmentsMs: Record<string, number[]>;
}

/**
 * What one viewer is shown in one break. Store it once and never change it. An empty pod shows the origin's content.
 */
export type Pod = readonly Clip[];

/** A piece of a pod's media. */
export interface MediaRef {
  clip: Clip;
  clipIndex: number;
  profile: string;
  segment: number | 'init';
}

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const podDurationMs = (pod: Pod): number => pod.reduce((total, clip) => total + clip.durationMs, 0);

export function segmentsOf(clip: Clip, profile: string): number[] {
  const segments = Object.hasOwn(clip.segmentsMs, profile) ? clip.segmentsMs[profile] : undefined;
  if (segments?.length) return segments;
  throw new HlsError('NO_MATCHING_PROFILE', `the pod was stored without the encoding profile "${profile}"`);
}

/** The longest break that a pod-serving request may state. */
export const MAX_POD_MS = 6 * HOUR_MS;

export const SLATE_LOOP_MS = 12_000;
/** Slate shorter than this is left out, since it is under half a frame at usual rates. */
const MIN_SLATE_MS = 17;

/**
 * Makes the clip for an ad of a measured length. The packager cuts by the same plan, so its segments need not be
 * stored.
 */
export function adClip(id: string, durationMs: number, profiles: readonly EncodingProfile[]): Clip {
  const segments = profiles.map((profile) => [profile.name, planSegments(profile, durationMs).durationsMs] as const);
  return { kind: 'ad', id, durationMs, segmentsMs: Object.fromEntries(segments) };
}

export function slateClip(durationMs: number, profiles: readonly EncodingProfile[]): Clip {
  return { ...adClip(`slate-${durationMs}`, durationMs, profiles), kind: 'slate' };
}

/**
 * Makes the slate that fills a gap, by arithmetic alone. It is loops of 12 s and one clip for the rest, which joins the
 * last loop if it is under a second. The clips add up to the millisecond, and each profile's media is within half of
 * one of its frames per clip.
 */
export function slateClips(gapMs: number, profiles: readonly EncodingProfile[]): Clip[] {
  const clips = [];
  for (let leftMs = Math.min(Math.round(gapMs), MAX_POD_MS); leftMs >= MIN_SLATE_MS;) {
    const clip = slateClip(leftMs < SLATE_LOOP_MS + 1000 ? leftMs : SLATE_LOOP_MS, profiles);
    clips.push(clip);
    leftMs -= clip.durationMs;
  }
  return clips;
}
