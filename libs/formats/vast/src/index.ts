/**
 * VAST and VMAP as Breakwater's own code imports them. `public.ts` is the entry of `breakwater/vast`, and introduces
 * the library. This file adds what only Breakwater needs: ad templates, block lists and the identity of media
 * files.
 */

export type * from './ad';
export {
  advertiserOf,
  categoriesOf,
  durationMsOf,
  infillionFormatOf,
  labelsOf,
  linearOf,
  linearsOf,
  priceOf,
} from './ad-facts';
export {
  advertiserKey,
  type Block,
  findBlock,
  type Blocks,
  type Labels,
  listsAdvertiser,
  listsCategory,
} from './blocks';
export { addTrackers, linearAd, type LinearAdFields, type Trackers } from './build-ad';
export { formatClockTime, formatPlayhead, parseClockTime, parsePercent } from './clock-time';
export { compileAd, type RenderAd } from './compile-ad';
export { creativeKeyOf, type CreativeNames, creativeNamesOf, identifyFile } from './creative-identity';
export { displaysOf, holdsOneErrorUrl, withRelayedClicks } from './legacy-trackers';
export { VastError, type FaultKind, type VastErrorCode, type VastFault } from './faults';
export { inspectVast, type InspectedAd, type VastInspection } from './inspect-vast';
export { trackingOfWholeAd, withQuartileTrackers } from './linear-timeline';
export { readCueValues } from './macros/cue-values';
export { compileUrl, expandMacros, findMacroValue, overrideQuery } from './macros/expand';
export type { ExpandUrl, MacroValue, MacroValues, QueryOverrides } from './macros/expand';
export type { CueValues, MacroContext } from './macros/macro-context';
export { FILLED_MACROS } from './macros/macro-table';
export { macrosFor, withBreakMacros } from './macros/macros-for';
export { playableAd, type Playability, type PlayerCapabilities } from './playability';
export { MAX_DOCUMENT_BYTES } from './read/parse-document';
export { readVast, type VastEntry, type VastResponse, type Wrapper } from './read/read-vast';
export type { FetchedVast, FetchTerms, FetchVast, Hop, ResolveOptions } from './resolve/chain';
export { resolveVast, type Resolution, type ResolvedFault, type VastSource } from './resolve/resolve-vast';
export { isScriptUrl } from './script-url';
export { deriveAdServingId, deriveTransactionId } from './serving-ids';
export { compileTextTemplate, placeholderFor, joinAd, splitAd } from './template';
export { compileTemplateMatcher } from './match-template';
export { writeAmplifyVmap, type Amplify } from './vmap/amplify';
export { readVmap, type VmapResponse } from './vmap/read-vmap';
export { breakTimesMs, formatTimeOffset, parseTimeOffset } from './vmap/time-offset';
export type * from './vmap/vmap';
export { writeVmap } from './vmap/write-vmap';
export { parseVastVersion, VAST_VERSIONS, type VastVersion } from './write/versions';
export { vastDocument, writeVast } from './write/write-vast';
