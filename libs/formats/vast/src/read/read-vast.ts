import { attribute, child, children, childText, textOf, type XmlElement } from '#formats/xml';
import type { Ad, Category, Creative } from '../ad';
import { fault, type FaultKind, VastError, type VastFault } from '../faults';
import { flag, listItems, timeMs, urls } from './fields';
import { parseDocument, type ReadOptions } from './parse-document';
import { readAd, readCategories } from './read-ad';

export const MAX_ADS = 200;
// What a wrapper holds is copied into every creative of every ad behind it, so these bound the work of merging.
const MAX_ELEMENTS_PER_AD = 2000;
const MAX_CREATIVES = 20;
const MAX_COMPANIONS = 50;

/** The fields that only a wrapper has: where it leads, and what it allows there. */
export interface Wrapper {
  tagUrl: string;
  followAdditionalWrappers?: boolean;
  allowMultipleAds?: boolean;
  fallbackOnNoAd?: boolean;
  blockedCategories: Category[];
}

/** One `Ad` element. If it is a wrapper, `ad` holds only what is to be added to the ads that the wrapper leads to. */
export interface VastEntry {
  ad: Ad;
  wrapper?: Wrapper;
}

/** The contents of one VAST document. */
export interface VastResponse {
  version?: string;
  /** The pod in order of sequence, then the stand-alone ads in the order of the document. */
  entries: VastEntry[];
  /** One fault for each ad that was dropped. */
  faults: VastFault[];
  /** The root element's error URLs, to be called if there was no ad. */
  errorUrls: string[];
}

/**
 * Reads a document of VAST 2.0 to 4.3, without following its wrappers. A bad ad becomes a fault, and the other ads are
 * kept. Throws `VastError` if the document as a whole cannot be read.
 *
 * @example
 * ```ts
 * import { durationMsOf, readVast } from 'breakwater/vast';
 *
 * const { entries, faults } = readVast(`
 *   <VAST version="4.2"><Ad id="boots"><InLine>
 *     <AdTitle>Boots</AdTitle>
 *     <Creatives><Creative><Linear>
 *       <Duration>00:00:15</Duration>
 *       <MediaFiles><MediaFile type="video/mp4">https://cdn.example/boots.mp4</MediaFile></MediaFiles>
 *     </Linear></Creative></Creatives>
 *   </InLine></Ad></VAST>`);
 * entries[0].ad.title; // => 'Boots'
 * durationMsOf(entries[0].ad); // => 15_000
 * faults; // => []
 * ```
 */
export function readVast(input: Uint8Array | string, options: ReadOptions = {}): VastResponse {
  const root = parseDocument(input, 'VAST', options);
  const version = attribute(root, 'version');
  if (version && parseFloat(version) >= 5) {
    throw new VastError(
      'VAST_UNSUPPORTED_VERSION',
      `the document is VAST ${parseFloat(version)}; versions 2.0 to 4.3 are supported`,
    );
  }
  const elements = children(root, 'Ad');
  const entries: VastEntry[] = [];
  const faults: VastFault[] = [];
  for (const element of elements.slice(0, MAX_ADS)) {
    const result = readEntry(element);
    if ('ad' in result) entries.push(result);
    else faults.push(result);
  }
  if (elements.length > MAX_ADS) {
    faults.push(fault('too-many-ads', `only the first ${MAX_ADS} of ${elements.length} ads were read`));
  }
  entries.sort((a, b) => (a.ad.sequence ?? Number.MAX_VALUE) - (b.ad.sequence ?? Number.MAX_VALUE));
  return { version, entries, faults, errorUrls: urls(root, 'Error') };
}

function readEntry(element: XmlElement): VastEntry | VastFault {
  const inline = child(element, 'InLine');
  const body = inline ?? child(element, 'Wrapper');
  if (!body) return fault('bad-ad', 'the ad has neither InLine nor Wrapper', [], attribute(element, 'id'));
  const ad = readAd(element, body);
  const refuse = (kind: FaultKind, message: string): VastFault => fault(kind, message, ad.errorUrls, ad.id);

  const excess = findExcess(element, ad);
  if (excess) return refuse('bad-ad', `the ad has more than ${excess}`);
  if (!inline) {
    const wrapper = readWrapper(body);
    return wrapper ? { ad, wrapper } : refuse('bad-tag-url', 'the wrapper has no VASTAdTagURI');
  }
  const linearProblems = listItems(body, 'Creatives', 'Creative').map((each, index) =>
    findLinearProblem(each, ad.creatives[index]),
  );
  ad.creatives = ad.creatives.filter((creative, index) => keepUsableParts(creative, !linearProblems[index]));
  // Companions are no use without the video that they accompany.
  const problem = linearProblems.find((each) => each !== undefined);
  if (problem && !ad.creatives.some((each) => each.linear ?? each.nonLinearAds)) return refuse(...problem);
  return ad.creatives.length > 0 ? { ad } : refuse('bad-ad', 'the ad has no creatives');
}

const countElements = (element: XmlElement): number =>
  element.children.reduce((count, each) => count + countElements(each), 1);

function findExcess(element: XmlElement, { creatives }: Ad): string | undefined {
  if (countElements(element) > MAX_ELEMENTS_PER_AD) return `${MAX_ELEMENTS_PER_AD} elements`;
  if (creatives.length > MAX_CREATIVES) return `${MAX_CREATIVES} creatives`;
  const companions = creatives.reduce((count, each) => count + (each.companionAds?.companions.length ?? 0), 0);
  return companions > MAX_COMPANIONS ? `${MAX_COMPANIONS} companions` : undefined;
}

function findLinearProblem(element: XmlElement, creative: Creative | undefined): [FaultKind, string] | undefined {
  if (!creative?.linear) return undefined;
  if (creative.linear.mediaFiles.length === 0) return ['no-media', 'the linear creative has no MediaFile'];
  if (creative.linear.durationMs > 0) return undefined;
  const duration = childText(child(element, 'Linear'), 'Duration');
  if (duration === undefined) return ['bad-ad', 'the linear creative has no Duration'];
  if (timeMs(duration) === 0) return undefined;
  return ['bad-ad', `the Duration ${JSON.stringify(duration.slice(0, 40))} is not a time such as 00:00:30`];
}

/** Removes the unusable parts from the creative, and returns whether anything remains. */
function keepUsableParts(creative: Creative, linearIsUsable: boolean): boolean {
  if (!linearIsUsable) creative.linear = undefined;
  if (creative.nonLinearAds?.nonLinears.length === 0) creative.nonLinearAds = undefined;
  if (creative.companionAds?.companions.length === 0) creative.companionAds = undefined;
  return (creative.linear ?? creative.nonLinearAds ?? creative.companionAds) !== undefined;
}

function readWrapper(body: XmlElement): Wrapper | undefined {
  // Some servers still use the VAST 1.0 element in later versions.
  const tag = child(body, 'VASTAdTagURI') ?? child(body, 'VASTAdTagURL');
  const tagUrl = textOf(tag) ?? childText(tag, 'URL');
  if (tagUrl === undefined) return undefined;
  return {
    tagUrl,
    followAdditionalWrappers: flag(body, 'followAdditionalWrappers'),
    allowMultipleAds: flag(body, 'allowMultipleAds'),
    fallbackOnNoAd: flag(body, 'fallbackOnNoAd'),
    blockedCategories: readCategories(body, 'BlockedAdCategories'),
  };
}
