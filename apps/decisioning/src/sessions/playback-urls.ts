import type { Channel } from '#domain/channels';

/** Returns the URLs at which the delivery service plays a session. With an empty `base` they are root-relative. */
export function buildPlaybackUrls(
  base: string,
  { network, assetKey }: Channel,
  sessionId: string,
  asset = 'index.m3u8',
) {
  const channelPath = `${network}/${assetKey}`;
  return {
    manifestUrl: `${base}/v1/master/${channelPath}/${asset}?aws.sessionId=${sessionId}`,
    interstitialsUrl: `${base}/v1/interstitials/${channelPath}/index.m3u8?session=${sessionId}`,
    trackingUrl: `${base}/v1/tracking/${channelPath}/${sessionId}`,
  };
}
