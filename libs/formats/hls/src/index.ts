/**
 * HLS, as pure functions.
 *
 * Stitching, once for each channel whenever the origin is polled:
 *  1. `parsePlaylist` the multivariant playlist and every rendition, and `matchProfile` each rendition.
 *  2. `advanceTimeline(stored, origin)`. If the revision rose, store the timeline and its `closed` spans together, unless
 *     another replica has stored that revision first: then take theirs and advance again. Only the latest is needed.
 *     Breaks come from `scanHls` of `#formats/markers` through `toBreakPosition`, or from a time through `sequenceAt`.
 *     For VOD one call does it all: place breaks with `sequenceAt`, and give `endSequence = startSequence` to insert.
 *  3. Make a `PreparedWindow` for each rendition.
 *
 * And for each viewer:
 *  1. At the first playlist, store `timeline.windowStartMs` as their `joinMs`.
 *  2. For each of `spansForViewer([...closed, ...timeline.open], ...)`, store a pod once, from `adClip` and `slateClips`.
 *  3. Answer with `rewriteMultivariant`, `stitchPlaylist` and, for tracking, `placeViewerBreaks`.
 *
 * ORIGIN_REWOUND means that the origin restarted its numbering: start a new timeline, and have viewers join it afresh.
 */
export { HlsError } from './hls-error';

// Syntax
export { parseAttributeList } from './syntax/attribute-list';
export { type ParsedLine, parseLine, splitLines, tagAndUriLines } from './syntax/lines';

// Reading
export { parseMediaPlaylist, parsePlaylist } from './read/parse-playlist';
export { PLAYLIST_LIMITS } from './read/playlist-lines';
export type { MediaPlaylist } from './read/media-playlist';
export { rewriteMultivariant, type MultivariantPlaylist, type Rendition } from './read/multivariant-playlist';
export { liveEdgeDateMs, sequenceAt } from './stream-clock';

// Encoding profiles
export {
  avcLevel,
  DEFAULT_PROFILES,
  encodingProfileSchema,
  segmentExtension,
  type Container,
  type EncodingProfile,
} from './encoding-profile';
export { matchProfile, type RenditionFill } from './match-profiles';
export { AAC_FRAME_SAMPLES, frameRateFraction, planSegments } from './segment-plan';

// Pods
export {
  adClip,
  MAX_POD_MS,
  podDurationMs,
  SLATE_LOOP_MS,
  slateClip,
  slateClips,
  type Clip,
  type MediaRef,
  type Pod,
} from './pods/pod';
export { buildPodTiming, renderPodMultivariant, renderPodPlaylist } from './pods/pod-manifest';

// Stitching
export type { BreakPosition, BreakSpan, Timeline } from './stitch/timeline';
export { advanceTimeline, type OriginState } from './stitch/advance-timeline';
export { toBreakPosition } from './stitch/break-position';
export { PreparedWindow } from './stitch/prepared-window';
export { spansForViewer, type ViewerBreak } from './stitch/splice';
export { stitchPlaylist, type StitchedViewer } from './stitch/stitch-playlist';
export { placeViewerBreaks, type PlacedBreak, type PlacedClip, type Placement } from './stitch/viewer-placement';
export { EMPTY_VTT } from './playlist-text';

// Interstitials: each asset's URI serves `renderPodMultivariant` for a pod of that one clip.
export { defineVariable, renderInterstitialPlaylist, type Interstitial } from './interstitials/interstitial-playlist';
export { buildAssetList, type AdSignalling, type Asset } from './interstitials/asset-list';

// Pod serving
export { mapSegmentRequest, MAX_SEGMENT_MS, type SegmentPart } from './pods/segment-request';
export { eventsInSegment, buildMediaEvents, type MediaEvent } from './pods/media-ids';
export { signAuthToken, verifyAuthToken, type TokenRequest, type TokenVerdict } from './pods/auth-token';
