import type { ChannelName } from './types';

const part = encodeURIComponent;

export const networkPath = (network: string): string => `v1/networks/${part(network)}`;

export const channelPath = ({ network, assetKey }: ChannelName): string =>
  `${networkPath(network)}/channels/${part(assetKey)}`;

export const breakPath = (channel: ChannelName, adBreakId: string): string =>
  `${channelPath(channel)}/breaks/${part(adBreakId)}`;

/** Returns a path of the Ad Break API, by which breaks are announced, changed and withdrawn. */
export const announcementPath = ({ network, assetKey }: ChannelName, adBreakId?: string): string =>
  `v1/adBreak/networks/${part(network)}/assets/${part(assetKey)}/adBreaks${adBreakId ? `/${part(adBreakId)}` : ''}`;

export const campaignPath = (network: string, id?: string): string =>
  `${networkPath(network)}/campaigns${id ? `/${part(id)}` : ''}`;

export const explanationPath = (sessionId: string, adBreakId: string): string =>
  `v1/sessions/${part(sessionId)}/breaks/${part(adBreakId)}/explanation`;
