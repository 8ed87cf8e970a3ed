import type { Channel } from '#domain/channels';
import type { AuctionViewer } from '#domain/events';
import type { BidRequest } from '#formats/openrtb';
import type { Device } from '#formats/privacy';

/** Values of `imp.ssai`. */
const SSAI = { unknown: 0, client: 1, stitched: 2, server: 3 };

export const channelSsai = ({ settings: { inventory, origin } }: Channel): number =>
  SSAI[inventory.ssai ?? (origin.hlsUrl ? 'stitched' : 'unknown')];

/** How one viewer gets ads, unless the operator knows better, as when another stitcher calls our tags. */
export function viewerSsai(
  { settings: { inventory, origin } }: Channel,
  { reporting, fromTag }: AuctionViewer,
): number {
  if (inventory.ssai) return SSAI[inventory.ssai];
  if (reporting === 'server') return SSAI.server;
  return origin.hlsUrl && !fromTag ? SSAI.stitched : SSAI.client;
}

export const isStitched = (ssai: number): boolean => ssai >= SSAI.stitched;

/** The AdCOM content object, which forecasts and bid requests share. */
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

/** A request has an app or a site, never both. */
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
