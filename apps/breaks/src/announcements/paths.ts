// The paths, below /v1, of each dialect's collection of ad breaks.

const collectionsUnder = (prefix: string): string[] =>
  ['assets/:assetKey', 'customAssets/:customAssetKey'].map((asset) => `${prefix}/:network/${asset}/adBreaks`);

/** The Ad Break API's own prefix is `adBreak`. People often write the plural, so that works too. */
export const AD_BREAK_API = ['adBreak/networks', 'adBreaks/networks'].flatMap(collectionsUnder);

export const EABN_V1 = collectionsUnder('networks');

export const AD_MANAGER_API = [
  'networks/:network/liveStreamEventsByAssetKey/:assetKey/adBreaks',
  'networks/:network/liveStreamEventsByCustomAssetKey/:customAssetKey/adBreaks',
  'networks/:network/liveStreamEvents/:channelId/adBreaks',
];

/** Returns the path of a single break under each collection. */
export const toMemberPaths = (collections: string[]): string[] => collections.map((each) => `${each}/:adBreakId`);
