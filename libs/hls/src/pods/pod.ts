import type { EncodingProfile } from '../encoding-profile';
import { HlsError } from '../hls-error';
import { planSegments } from '../segment-plan';

/** One ad, or one stretch of slate, as packaged. Plain JSON. */
export interface Clip {
  kind: 'ad' | 'slate';
  /** Whatever lets the service find the media again. */
  id: string;
  durationMs: number;
  /** Segment durations, by profile name. */
  segmentsMs: Record<string, number[]>;
}

/** What one viewer is shown in one break. Store it once and never change it. Empty means the origin's content. */
export type Pod = readonly Clip[];

/** A piece of a pod's media. */
export interface MediaRef {
  clip: Clip;
  clipIndex: number;
  profile: string;
  segment: number | 'init';
}

export interface RefusedClip {
  clip: Clip;
  reason: 'NOT_PACKAGED' | 'SEGMENT_TOO_LONG';
}

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const podDurationMs = (pod: Pod): number => pod.reduce((total, clip) => total + clip.durationMs, 0);

export function segmentsOf(clip: Clip, profile: string): number[] {
  const segments = Object.hasOwn(clip.segmentsMs, profile) ? clip.segmentsMs[profile] : undefined;
  if (segments?.length) return segments;
  throw new HlsError('NO_MATCHING_PROFILE', `the pod was fixed without the encoding profile "${profile}"`);
}

const SLATE_LOOP_MS = 12_000;
/** Less than this is under half a frame at usual rates. */
const MIN_SLATE_MS = 17;
const MAX_SLATE_MS = 6 * 3_600_000;

export function slateClip(durationMs: number, profiles: readonly EncodingProfile[]): Clip {
  const segments = profiles.map((profile) => [profile.name, planSegments(profile, durationMs).durationsMs] as const);
  return { kind: 'slate', id: `slate-${durationMs}`, durationMs, segmentsMs: Object.fromEntries(segments) };
}

/**
 * Slate for a gap, by arithmetic alone: 12 s loops and one clip for the rest, which joins the last loop when under a
 * second. The clips add up to the millisecond; each profile's media is within half of one of its frames per clip.
 */
export function slateClips(gapMs: number, profiles: readonly EncodingProfile[]): Clip[] {
  const clips = [];
  for (let leftMs = Math.min(Math.round(gapMs), MAX_SLATE_MS); leftMs >= MIN_SLATE_MS;) {
    const clip = slateClip(leftMs < SLATE_LOOP_MS + 1000 ? leftMs : SLATE_LOOP_MS, profiles);
    clips.push(clip);
    leftMs -= clip.durationMs;
  }
  return clips;
}

export interface PodRules {
  /** Every profile that the viewer's renditions use. An ad must be ready in all of them. */
  profiles: readonly EncodingProfile[];
  /** Pad with slate up to this length. Without it, a short pod returns to the content early. */
  padToMs?: number;
}

function refusal(clip: Clip, profiles: readonly EncodingProfile[]): RefusedClip['reason'] | undefined {
  for (const { name, segmentSeconds } of profiles) {
    const segments = Object.hasOwn(clip.segmentsMs, name) ? clip.segmentsMs[name] : undefined;
    if (!segments?.length) return 'NOT_PACKAGED';
    // RFC 8216 §4.3.3.1: it is the rounded duration that must not pass the target.
    if (segments.some((ms) => Math.round(ms / 1000) > segmentSeconds)) return 'SEGMENT_TOO_LONG';
  }
  return undefined;
}

/** The pod to store for a viewer: the ads that every rendition can play, in order, then slate. */
export function fixPod(
  ads: readonly Clip[],
  { profiles, padToMs = 0 }: PodRules,
): { pod: Pod; refused: RefusedClip[] } {
  const pod: Clip[] = [];
  const refused: RefusedClip[] = [];
  for (const clip of ads) {
    const reason = refusal(clip, profiles);
    if (reason) refused.push({ clip, reason });
    else pod.push(clip);
  }
  return { pod: [...pod, ...slateClips(padToMs - podDurationMs(pod), profiles)], refused };
}
