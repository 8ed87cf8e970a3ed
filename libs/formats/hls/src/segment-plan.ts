import type { EncodingProfile } from './encoding-profile';

export const AAC_FRAME_SAMPLES = 1024;

/** Returns a frame rate as a numerator and a denominator. */
export function frameRateFraction(frameRate: number): [number, number] {
  const ntsc = [24, 30, 60].find((whole) => Math.abs(whole / 1.001 - frameRate) < 0.005);
  return ntsc ? [ntsc * 1000, 1001] : [Math.round(frameRate * 1000), 1000];
}

export interface SegmentPlan {
  /** The number of video frames, or of AAC frames in an audio-only profile. */
  frames: number;
  framesPerSegment: number;
  frameMs: number;
  durationsMs: number[];
}

function frameDurationMs({ video, audio }: EncodingProfile): number {
  if (!video) return (AAC_FRAME_SAMPLES * 1000) / (audio?.sampleRate ?? 48_000);
  const [numerator, denominator] = frameRateFraction(video.frameRate);
  return (denominator * 1000) / numerator;
}

/**
 * Plans where a clip is cut. Segments are of even length, so that none is very short and every profile cuts at nearly
 * the same moments. A segment can exceed `segmentSeconds` only by the rounding to whole frames, which a target duration
 * allows.
 */
export function planSegments(profile: EncodingProfile, durationMs: number): SegmentPlan {
  const frameMs = frameDurationMs(profile);
  // An AAC encoder always adds one frame of its own, so audio cannot be shorter than two.
  const frames = Math.max(profile.video ? 1 : 2, Math.round(durationMs / frameMs));
  const framesPerSegment = Math.ceil(frames / Math.ceil(durationMs / (profile.segmentSeconds * 1000)));
  const durationsMs = [];
  for (let left = frames; left > 0; left -= framesPerSegment) {
    durationsMs.push(Math.round(Math.min(left, framesPerSegment) * frameMs * 1000) / 1000);
  }
  return { frames, framesPerSegment, frameMs, durationsMs };
}
