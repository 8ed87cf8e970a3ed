import { linearAd } from '#formats/vast';

export const QUARTILES = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];
export const DEVICE = { ua: 'Roku/DVP-12.5', ip: '203.0.113.77', ifa: 'a1b2c3' };

/** The options of a session that uses server-side reporting. */
export const SERVER_SIDE = { reporting: 'server', device: DEVICE };

/** Returns an ad of 20 s with a tracker for its impression and each quartile, at every one of `hosts`. */
export function trackedAd(hosts, { linear = {}, ...fields } = {}) {
  const tracking = hosts.flatMap(({ url }) => QUARTILES.map((event) => ({ event, url: `${url}/${event}` })));
  return linearAd({
    adSystem: 'test',
    title: 'An ad',
    impressions: hosts.map(({ url }) => ({ url: `${url}/impression` })),
    ...fields,
    linear: { durationMs: 20_000, mediaFiles: [], ...linear, tracking: [...tracking, ...(linear.tracking ?? [])] },
  });
}
