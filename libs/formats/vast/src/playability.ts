import type { Ad, Creative, Display, Linear, MediaFile } from './ad';
import { infillionFormatOf, linearOf } from './ad-facts';

/** What a player has declared that it can play. */
export interface PlayerCapabilities {
  /** The MIME types that it plays, or patterns such as `video/*`. If none are stated, any video or audio will do. */
  mediaTypes?: readonly string[];
  /**
   * The API frameworks that it runs: names such as `VPAID`, `SIMID` and `MRAID`, in any case, or their OpenRTB numbers.
   */
  apiFrameworks?: readonly (string | number)[];
}

/** The ad without the parts that the player cannot run, or the reason and VAST error code for refusing it. */
export type Playability = { playable: true; ad: Ad } | { playable: false; reason: string; code: number };

/** The frameworks that run an advertiser's code, and so must be declared. */
const CODE_FRAMEWORK = /^(vpaid|simid|mraid|ormma)/i;
/** The frameworks by their numbers in AdCOM 1.0, "API Frameworks". */
const FRAMEWORKS_BY_NUMBER = [
  undefined,
  'vpaid',
  'vpaid',
  'mraid',
  'ormma',
  'mraid',
  'mraid',
  'omid',
  'simid',
  'simid',
];
const INFILLION = /^(truex|idvx)$/i;
const SCRIPT_TYPE = /^(application|text)\/(x-)?javascript$/;
const FLASH_TYPE = 'application/x-shockwave-flash';

const parseCodeFramework = (name: string | undefined): string | undefined =>
  name && CODE_FRAMEWORK.exec(name)?.[1]?.toLowerCase();

function normalizeMimeType(type: string): string {
  if (type === 'video/mp4') return type;
  const bare = (type.split(';')[0] ?? '').trim().toLowerCase();
  if (bare.endsWith('mpegurl')) return 'application/x-mpegurl';
  return bare === 'video/x-mp4' ? 'video/mp4' : bare;
}

/** Answers whether a player with these capabilities can play a file or run a framework. */
class PlayerSupport {
  private readonly types: string[];
  private readonly frameworks: (string | undefined)[];
  /**
   * Many apps that have Infillion's renderer declare no frameworks, so it counts as missing only if a list leaves it
   * out.
   */
  readonly hasInfillion: boolean;

  constructor({ mediaTypes = [], apiFrameworks = [] }: PlayerCapabilities) {
    this.types = mediaTypes.map(normalizeMimeType);
    this.frameworks = apiFrameworks.map(
      (each) => FRAMEWORKS_BY_NUMBER[Number(each)] ?? parseCodeFramework(String(each).trim()),
    );
    this.hasInfillion = apiFrameworks.length === 0 || apiFrameworks.some((each) => INFILLION.test(String(each).trim()));
  }

  runs(apiFramework: string | undefined): boolean {
    if (!this.hasInfillion && INFILLION.test(apiFramework ?? '')) return false;
    const framework = parseCodeFramework(apiFramework);
    return !framework || this.frameworks.includes(framework);
  }

  plays(file: MediaFile): boolean {
    const type = normalizeMimeType(file.type);
    const isListed = this.types.some((each) => each === type || each === '*/*' || each === `${type.split('/')[0]}/*`);
    // A script is VPAID whether or not it says so, and declaring the framework is enough to be sent one.
    if (SCRIPT_TYPE.test(type)) return this.runs(parseCodeFramework(file.apiFramework) ?? 'vpaid');
    if (type === FLASH_TYPE) return isListed && this.runs('vpaid');
    return (isListed || this.types.length === 0) && this.runs(file.apiFramework);
  }
}

/**
 * Removes the media files and interactive parts that a player cannot run. If too little of the ad remains, it returns
 * the reason and a VAST error code instead.
 *
 * @example
 * ```ts
 * import { linearAd, playableAd } from 'breakwater/vast';
 *
 * const mediaFiles = [{ url: 'https://cdn.example/boots.webm', type: 'video/webm' }];
 * const ad = linearAd({ adSystem: 'Example', title: 'Boots', linear: { durationMs: 15_000, mediaFiles } });
 * playableAd(ad, { mediaTypes: ['video/*'] }).playable; // => true
 * playableAd(ad, { mediaTypes: ['video/mp4'] });
 * // => { playable: false, code: 403, reason: 'the player supports none of the media files: video/webm' }
 * ```
 */
export function playableAd(ad: Ad, capabilities: PlayerCapabilities): Playability {
  const player = new PlayerSupport(capabilities);
  if (!player.hasInfillion && needsInfillionRenderer(ad)) {
    return {
      playable: false,
      code: 403,
      reason: "the video is a placeholder for Infillion's renderer, which the player did not declare",
    };
  }
  if (ad.creatives.length > 0 && ad.creatives.every((creative) => isPlainVideo(creative, player))) {
    return { playable: true, ad };
  }
  // Infillion's renderer finds its settings in the companions and parameters, and the video is only a placeholder.
  const isInfillion = infillionFormatOf(ad) !== undefined;
  const creatives = ad.creatives.map((creative) => strip(creative, player, isInfillion));

  const linear = linearOf(ad);
  if (linear && !creatives.some((creative) => creative.linear)) {
    const offered = new Set(
      linear.mediaFiles.map(({ type, apiFramework }) => (apiFramework ? `${type} (${apiFramework})` : type)),
    );
    return {
      playable: false,
      code: 403,
      reason: `the player supports none of the media files: ${[...offered].join(', ')}`,
    };
  }
  if (ad.creatives.some((creative, index) => lacksRequiredCompanions(creative, creatives[index]))) {
    return {
      playable: false,
      code: 602,
      reason: 'a required companion needs an API framework that the player did not declare',
    };
  }
  if (!creatives.some((creative) => creative.linear ?? creative.nonLinearAds)) {
    return {
      playable: false,
      code: 503,
      reason: 'the ad has no linear or non-linear creative that the player can run',
    };
  }
  const remaining = creatives.filter((creative) => creative.linear ?? creative.nonLinearAds ?? creative.companionAds);
  return { playable: true, ad: { ...ad, creatives: remaining } };
}

/**
 * Whether the ad is Infillion's. A reseller may put its own name in `AdSystem`, but the renderer's companion remains.
 */
const needsInfillionRenderer = (ad: Ad): boolean =>
  infillionFormatOf(ad) !== undefined ||
  ad.creatives.some(({ companionAds }) =>
    companionAds?.companions.some((each) => INFILLION.test(each.apiFramework ?? '')),
  );

/**
 * Whether this is the usual kind of creative, from which nothing would be stripped, so that its ad need not be copied.
 */
function isPlainVideo({ linear, nonLinearAds, companionAds, apiFramework }: Creative, player: PlayerSupport): boolean {
  if (!linear || nonLinearAds || companionAds || !player.runs(apiFramework)) return false;
  const { mediaFiles, interactiveFiles } = linear;
  return interactiveFiles.length === 0 && mediaFiles.length > 0 && mediaFiles.every((file) => player.plays(file));
}

function strip(creative: Creative, player: PlayerSupport, isInfillion: boolean): Creative {
  const { linear, nonLinearAds, companionAds, apiFramework } = creative;
  const runs = (display: Display): boolean => player.runs(display.apiFramework ?? apiFramework);
  const nonLinears = nonLinearAds?.nonLinears.filter(runs) ?? [];
  const companions = companionAds?.companions.filter((each) => isInfillion || runs(each)) ?? [];
  return {
    ...creative,
    apiFramework: player.runs(apiFramework) ? apiFramework : undefined,
    linear: linear && stripLinear(linear, player, isInfillion),
    nonLinearAds: nonLinearAds && nonLinears.length > 0 ? { ...nonLinearAds, nonLinears } : undefined,
    companionAds: companions.length > 0 ? { ...companionAds, companions } : undefined,
  };
}

function stripLinear(linear: Linear, player: PlayerSupport, isInfillion: boolean): Linear | undefined {
  const isForInfillion = (file: MediaFile): boolean => isInfillion && INFILLION.test(file.apiFramework ?? '');
  const mediaFiles = linear.mediaFiles.filter((file) => isForInfillion(file) || player.plays(file));
  // VAST 4.1 §3.9.3 introduced this element for SIMID, so a file that names no framework is taken to be SIMID.
  const interactiveFiles = linear.interactiveFiles.filter((file) => player.runs(file.apiFramework ?? 'simid'));
  return mediaFiles.length > 0 ? { ...linear, mediaFiles, interactiveFiles } : undefined;
}

function lacksRequiredCompanions({ companionAds }: Creative, stripped: Creative | undefined): boolean {
  const left = stripped?.companionAds?.companions.length ?? 0;
  if (!companionAds || left === companionAds.companions.length) return false;
  return companionAds.required === 'all' || (companionAds.required === 'any' && left === 0);
}
