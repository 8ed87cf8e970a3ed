import { attribute, child, childText, textOf, type XmlElement } from '#formats/xml';
import type { Ad, Category, Pricing, Verification, Viewability } from '../ad';
import {
  decimal,
  flag,
  integer,
  links,
  listItems,
  markupOf,
  readExtension,
  readTracking,
  urls,
  withText,
  withUrl,
} from './fields';
import { readCreative } from './read-creative';

const PRICING_MODELS = ['cpm', 'cpc', 'cpe', 'cpv'] as const;

/**
 * Reads the fields that InLine and Wrapper share, which are nearly all. `body` is one of those two, inside `element`.
 */
export function readAd(element: XmlElement, body: XmlElement): Ad {
  const adSystem = child(body, 'AdSystem');
  const extensions = listItems(body, 'Extensions', 'Extension');
  const expiresSeconds = decimal(childText(body, 'Expires'));
  return {
    id: attribute(element, 'id'),
    sequence: integer(element, 'sequence'),
    adType: attribute(element, 'adType')?.toLowerCase(),
    conditionalAd: flag(element, 'conditionalAd'),
    adSystem: textOf(adSystem) ?? '',
    adSystemVersion: attribute(adSystem, 'version'),
    adServingId: childText(body, 'AdServingId'),
    title: childText(body, 'AdTitle') ?? '',
    description: childText(body, 'Description'),
    advertiser: childText(body, 'Advertiser'),
    advertiserDomain: readAdvertiserDomain(body),
    categories: readCategories(body, 'Category'),
    pricing: readPricing(child(body, 'Pricing')),
    survey: withUrl(body, 'Survey', (url, survey) => ({ url, type: attribute(survey, 'type') }))[0],
    expiresSeconds: expiresSeconds && Math.floor(expiresSeconds),
    impressions: links(body, 'Impression'),
    errorUrls: urls(body, 'Error'),
    viewability: readViewability(child(body, 'ViewableImpression')),
    verifications: readVerifications([body, ...extensions.filter(holdsVerifications)]),
    creatives: listItems(body, 'Creatives', 'Creative').map(readCreative),
    extensions: extensions.filter((each) => !holdsVerifications(each)).map(readExtension),
  };
}

/**
 * Returns the `id` of `Advertiser` if it looks like a domain. Any other id is one server's own, and two servers may
 * give the same one to different advertisers.
 */
function readAdvertiserDomain(body: XmlElement): string | undefined {
  const id = attribute(child(body, 'Advertiser'), 'id');
  return id !== undefined && /\.\p{L}{2}/u.test(id) ? id : undefined;
}

export function readCategories(body: XmlElement, name: string): Category[] {
  return withText(body, name, (code, element) => ({ code, authority: attribute(element, 'authority') }));
}

/** Reads `Pricing`. Returns undefined, rather than guessing, if the price has no currency or is written as `1,50`. */
function readPricing(element: XmlElement | undefined): Pricing | undefined {
  const amount = textOf(element);
  if (amount === undefined || !/^(\d{1,9}(\.\d{0,9})?|\.\d{1,9})$/.test(amount)) return undefined;
  const modelName = attribute(element, 'model')?.toLowerCase() ?? 'cpm';
  const model = PRICING_MODELS.find((each) => each === modelName);
  const currency = attribute(element, 'currency')?.toUpperCase() ?? '';
  return model && /^[A-Z]{3}$/.test(currency) ? { model, currency, amount } : undefined;
}

function readViewability(element: XmlElement | undefined): Viewability | undefined {
  return (
    element && {
      id: attribute(element, 'id'),
      viewableUrls: urls(element, 'Viewable'),
      notViewableUrls: urls(element, 'NotViewable'),
      undeterminedUrls: urls(element, 'ViewUndetermined'),
    }
  );
}

/** Whether the extension holds Open Measurement verifications, which is where they go before VAST 4.1. */
const holdsVerifications = (extension: XmlElement): boolean =>
  attribute(extension, 'type')?.toLowerCase() === 'adverifications' &&
  child(extension, 'AdVerifications') !== undefined;

function readVerifications(parents: XmlElement[]): Verification[] {
  const all: Verification[] = [];
  for (const parent of parents) {
    for (const element of listItems(parent, 'AdVerifications', 'Verification')) all.push(readVerification(element));
  }
  // A server that suits old and new players alike sends each one in both places.
  return all.length < 2 ? all : [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
}

function readVerification(element: XmlElement): Verification {
  const parameters = child(element, 'VerificationParameters');
  return {
    vendor: attribute(element, 'vendor'),
    scripts: withUrl(element, 'JavaScriptResource', (url, script) => ({
      url,
      apiFramework: attribute(script, 'apiFramework'),
      browserOptional: flag(script, 'browserOptional'),
    })),
    executables: withUrl(element, 'ExecutableResource', (url, executable) => ({
      url,
      apiFramework: attribute(executable, 'apiFramework'),
      type: attribute(executable, 'type'),
    })),
    tracking: readTracking(element),
    parameters: parameters && markupOf(parameters),
  };
}
