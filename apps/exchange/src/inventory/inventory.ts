import type { Channel } from '#domain/channels';
import type { AuctionViewer } from '#domain/events';
import type { BidRequest } from '#formats/openrtb';
import type { Device } from '#formats/privacy';

/** The values of OpenRTB's `imp.ssai`, which says how much of ad insertion is done on the server. */
const SSAI = { unknown: 0, client: 1, stitched: 2, server: 3 };

/** Returns the `imp.ssai` of a channel as a whole. */
const channelSsai = ({ settings: { inventory, origin } }: Channel): number =>
  SSAI[inventory.ssai ?? (origin.hlsUrl ? 'stitched' : 'unknown')];

/**
 * Returns the `imp.ssai` of one viewer. The operator's setting comes first, since only the operator knows when, for
 * example, another stitcher calls our tags.
 */
export function viewerSsai(
  { settings: { inventory, origin } }: Channel,
  { reporting, fromTag }: AuctionViewer,
): number {
  if (inventory.ssai) return SSAI[inventory.ssai];
  if (reporting === 'server') return SSAI.server;
  return origin.hlsUrl && !fromTag ? SSAI.stitched : SSAI.client;
}

export const isStitched = (ssai: number): boolean => ssai >= SSAI.stitched;

/** Builds the AdCOM content object, which bid requests and the Concurrent Streams API share. */
export function buildContent({ assetKey, settings }: Channel, live: boolean) {
  const {
    id = assetKey,
    title = settings.displayName,
    series,
    genre,
    language,
    rating,
    categories,
  } = settings.inventory.content ?? {};
  return { id, title, series, genre, language, contentrating: rating, cat: categories, livestream: Number(live) };
}

/**
 * Builds a bid request's `app` or its `site`, since it may not have both. If the channel describes both or neither, the
 * viewer's device decides.
 */
export function buildAppOrSite(
  channel: Channel,
  device: Device,
  live: boolean,
  appBundle?: string,
): Pick<BidRequest, 'app' | 'site'> {
  const { app, site, publisher } = channel.settings.inventory;
  const common = {
    id: channel.assetKey,
    publisher: { id: channel.network, ...publisher },
    content: buildContent(channel, live),
  };
  const isOnWeb = Boolean(app) === Boolean(site) ? device.type === 'desktop' && !appBundle : Boolean(site);
  if (isOnWeb) return { site: { ...common, ...site } };
  return { app: { ...common, bundle: app?.bundle ?? appBundle, name: app?.name, storeurl: app?.storeUrl } };
}

export const isServerSide = (channel: Channel): boolean => isStitched(channelSsai(channel));
