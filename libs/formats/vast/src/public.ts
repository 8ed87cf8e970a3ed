/**
 * Reads and writes VAST 2.0 to 4.3 and VMAP 1.0, the formats in which ad servers describe video ads and break schedules.
 *
 * - `readVast` reads one document into `Ad` objects, which are the same for every version.
 * - `resolveVast` also follows wrappers, with a `fetch` that you supply. `inspectVast` summarizes the result.
 * - `playableAd` and `addTrackers` adapt an ad to a player, and `writeVast` writes it in any version.
 * - `expandMacros` and `macrosFor` fill in the macros of ad tags and trackers.
 * - `readVmap` and `writeVmap` read and write schedules.
 *
 * @packageDocumentation
 */

import * as internal from './index';

export type * from './ad';
export { advertiserOf, categoriesOf, durationMsOf, infillionFormatOf, linearOf, priceOf } from './ad-facts';
export { addTrackers, linearAd, type LinearAdFields, type Trackers } from './build-ad';
export { formatClockTime, formatPlayhead, parseClockTime, parsePercent } from './clock-time';
export { creativeKeyOf } from './creative-identity';
export { VastError, type FaultKind, type VastErrorCode, type VastFault } from './faults';
export { inspectVast, type InspectedAd, type VastInspection } from './inspect-vast';
export { compileUrl, expandMacros, overrideQuery } from './macros/expand';
export type { ExpandUrl, MacroValue, MacroValues, QueryOverrides } from './macros/expand';
export type { CueValues, MacroContext } from './macros/macro-context';
export { macrosFor } from './macros/macros-for';
export { playableAd, type Playability, type PlayerCapabilities } from './playability';
export { MAX_DOCUMENT_BYTES } from './read/parse-document';
export { readVast, type VastEntry, type VastResponse, type Wrapper } from './read/read-vast';
export type { FetchedVast, FetchTerms, FetchVast, Hop, ResolveOptions } from './resolve/chain';
export { resolveVast, type Resolution, type ResolvedFault, type VastSource } from './resolve/resolve-vast';
export { writeAmplifyVmap, type Amplify } from './vmap/amplify';
export { readVmap, type VmapResponse } from './vmap/read-vmap';
export { breakTimesMs, formatTimeOffset, parseTimeOffset } from './vmap/time-offset';
export type * from './vmap/vmap';
export { writeVmap } from './vmap/write-vmap';
export { parseVastVersion, VAST_VERSIONS, type VastVersion } from './write/versions';
export { writeVast } from './write/write-vast';

// Release 0.1.0 exported the internals below, so they keep working under the names that they had there. Each is declared
// again here, so that the deprecation applies to `breakwater/vast` and not to Breakwater's own use of it.

/**
 * Splits an ad into a template, which all viewers of the creative share, and one viewer's values.
 *
 * @deprecated Ad templates are internal to Breakwater. Store the `Ad` itself, which is plain JSON.
 */
export const splitAd = internal.splitAd;

/**
 * Rebuilds an ad from a template and one viewer's values.
 *
 * @deprecated Ad templates are internal to Breakwater. Store the `Ad` itself, which is plain JSON.
 */
export const joinAd = internal.joinAd;

/**
 * Returns the placeholder for `values[index]` in a string of a template.
 *
 * @deprecated Ad templates are internal to Breakwater. Use `addTrackers` to give an ad a viewer's own URLs.
 */
export const hole = internal.placeholderFor;

/**
 * Returns a function that finds the values with which a template gives another ad.
 *
 * @deprecated Ad templates are internal to Breakwater. Use `creativeKeyOf` to recognize a creative.
 */
export const templateMatcher = internal.compileTemplateMatcher;

/**
 * Returns a function that fills in the placeholders of any text.
 *
 * @deprecated Ad templates are internal to Breakwater. Build the text from the `Ad` itself.
 */
export const compileText = internal.compileTextTemplate;

/**
 * Returns a function that renders a template as an `Ad` element from one viewer's values.
 *
 * @deprecated Ad templates are internal to Breakwater. Use `writeVast`.
 */
export const compileAd = internal.compileAd;

/**
 * The function that `compileAd` returns.
 *
 * @deprecated Ad templates are internal to Breakwater. Use `writeVast`.
 */
export type RenderAd = internal.RenderAd;

/**
 * Wraps the `Ad` elements that `compileAd` renders in a VAST document.
 *
 * @deprecated Ad templates are internal to Breakwater. Use `writeVast`.
 */
export const vastDocument = internal.vastDocument;

/**
 * Returns `readVast`.
 *
 * @deprecated Use `readVast` itself.
 */
export const lookalikeReader = (): typeof internal.readVast => internal.readVast;

/**
 * Returns the value of a macro, whose name must be given in lower case.
 *
 * @deprecated This helper is internal to Breakwater. Pass the values to `expandMacros` or `compileUrl`.
 */
export const lookUp = internal.findMacroValue;
