import type { Ad, Companion, Creative, Linear, Viewability } from '../ad';
import { labelsOf } from '../ad-facts';
import { trackLinear, trackNonLinears } from '../build-ad';

/** Returns a copy of the inline ad with what one wrapper adds to it. */
export function mergeWrapper(ad: Ad, wrapper: Ad): Ad {
  let { creatives } = ad;
  for (const { linear, nonLinearAds } of wrapper.creatives) {
    if (linear) creatives = creatives.map((creative) => mergeLinear(creative, linear));
    if (nonLinearAds) {
      const clicks = nonLinearAds.nonLinears.flatMap((each) => each.clickTracking);
      creatives = creatives.map((creative) => trackNonLinears(creative, nonLinearAds.tracking, clicks));
    }
  }
  const merged = {
    ...ad,
    // VAST counts only the Pricing of the first wrapper, which is the one nearest to the seller.
    pricing: wrapper.pricing ?? ad.pricing,
    impressions: ad.impressions.concat(wrapper.impressions),
    errorUrls: ad.errorUrls.concat(wrapper.errorUrls),
    viewability: mergeViewability(ad.viewability, wrapper.viewability),
    verifications: ad.verifications.concat(wrapper.verifications),
    creatives: mergeCompanions(creatives, wrapper.creatives),
    extensions: ad.extensions.concat(wrapper.extensions),
  };
  if ((wrapper.advertiser ?? wrapper.advertiserDomain) !== undefined || wrapper.categories.length > 0) {
    merged.wrapperLabels = labelsOf({ ...wrapper, wrapperLabels: ad.wrapperLabels });
  }
  return merged;
}

function mergeLinear(creative: Creative, added: Linear): Creative {
  const { linear } = creative;
  if (!linear) return creative;
  // Of two icons for one program, the one nearer to the creative is shown.
  const programs = new Set(linear.icons.map(({ program }) => program));
  const merged = {
    ...linear,
    clickThrough: linear.clickThrough ?? added.clickThrough,
    customClicks: linear.customClicks.concat(added.customClicks),
    icons: linear.icons.concat(added.icons.filter(({ program }) => !programs.has(program))),
  };
  return trackLinear({ ...creative, linear: merged }, added.tracking, added.clickTracking);
}

function mergeViewability(inner: Viewability | undefined, outer: Viewability | undefined): Viewability | undefined {
  if (!inner || !outer) return inner ?? outer;
  return {
    id: inner.id ?? outer.id,
    viewableUrls: inner.viewableUrls.concat(outer.viewableUrls),
    notViewableUrls: inner.notViewableUrls.concat(outer.notViewableUrls),
    undeterminedUrls: inner.undeterminedUrls.concat(outer.undeterminedUrls),
  };
}

const companionsOf = (creatives: Creative[]): Companion[] =>
  creatives.flatMap((each) => each.companionAds?.companions ?? []);

const matchesCompanion = (inner: Companion, outer: Companion): boolean =>
  (!outer.width && outer.resources.length === 0) || (inner.width === outer.width && inner.height === outer.height);

/**
 * Adds the trackers of a wrapper's companion to the inline companions of the same size. If there are none, and it has a
 * resource of its own, the companion itself is added.
 */
function mergeCompanions(creatives: Creative[], wrapperCreatives: Creative[]): Creative[] {
  const added = companionsOf(wrapperCreatives);
  if (added.length === 0) return creatives;
  const track = (companion: Companion): Companion => {
    const matching = added.filter((each) => matchesCompanion(companion, each));
    return {
      ...companion,
      tracking: companion.tracking.concat(matching.flatMap((each) => each.tracking)),
      clickTracking: companion.clickTracking.concat(matching.flatMap((each) => each.clickTracking)),
    };
  };
  const merged = creatives.map(({ companionAds, ...creative }): Creative => ({
    ...creative,
    companionAds: companionAds && { ...companionAds, companions: companionAds.companions.map(track) },
  }));
  const existing = companionsOf(creatives);
  const companions = added.filter(
    (each) => each.resources.length > 0 && !existing.some((inner) => matchesCompanion(inner, each)),
  );
  return companions.length === 0
    ? merged
    : [...merged, { universalAdIds: [], companionAds: { companions }, extensions: [] }];
}
