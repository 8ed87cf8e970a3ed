// Where each dialect keeps its ad breaks, below /v1.

const collectionsUnder = (prefix: string): string[] =>
  ['assets/:assetKey', 'customAssets/:customAssetKey'].map((asset) => `${prefix}/:network/${asset}/adBreaks`);

/** The Ad Break API's own prefix, and the plural that people write for it. */
export const AD_BREAK_API = ['adBreak/networks', 'adBreaks/networks'].flatMap(collectionsUnder);

export const EABN_V1 = collectionsUnder('networks');

export const AD_MANAGER_API = [
  'networks/:network/liveStreamEventsByAssetKey/:assetKey/adBreaks',
  'networks/:network/liveStreamEventsByCustomAssetKey/:customAssetKey/adBreaks',
  'networks/:network/liveStreamEvents/:channelId/adBreaks',
];

export const toMemberPaths = (collections: string[]): string[] => collections.map((each) => `${each}/:adBreakId`);
