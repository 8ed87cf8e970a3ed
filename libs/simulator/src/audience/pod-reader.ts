import { parseClockTime } from '#formats/vast';
import { SIMULATED_AD_SYSTEM } from '../demand/ad-markup';

// These functions read Breakwater's own VAST by searching its text, since an XML parser could not keep up with a rush.

const DURATION_TAG = '<Duration>';
const AD_ID = /<Ad [^>]*?\bid="([^"]*)/;
const OUR_BEACON = /\/t\/[^/\s\]]+\/(impression|start|firstQuartile|midpoint|thirdQuartile|complete)(?=\]\]>)/g;
const SHARE_PLAYED: Record<string, number> = { firstQuartile: 0.25, midpoint: 0.5, thirdQuartile: 0.75, complete: 1 };

export interface TimedBeacon {
  /** When the beacon is due, measured from the start of the pod. */
  offsetMs: number;
  path: string;
}

/** Returns the total duration of a pod's ads, or 0 if the document was cut short, since none of it would play. */
export function readFilledMs(vast: string): number {
  return vast.endsWith('</VAST>') ? sumDurationsMs(vast) : 0;
}

/**
 * Returns the total duration of the ads that came from the simulated demand or from the given campaigns. House ads are
 * left out, since they would hide that demand was not reached.
 */
export function readPaidMs(vast: string, paidCampaignIds?: ReadonlySet<string>): number {
  if (!vast.endsWith('</VAST>')) return 0;
  const isPaid = (ad: string): boolean =>
    ad.includes(`>${SIMULATED_AD_SYSTEM}</AdSystem>`) || paidCampaignIds?.has(AD_ID.exec(ad)?.[1] ?? '') === true;
  return vast.split('</Ad>').reduce((totalMs, ad) => totalMs + (isPaid(ad) ? sumDurationsMs(ad) : 0), 0);
}

function sumDurationsMs(xml: string): number {
  let totalMs = 0;
  for (let at = xml.indexOf(DURATION_TAG); at >= 0; at = xml.indexOf(DURATION_TAG, at)) {
    at += DURATION_TAG.length;
    totalMs += parseClockTime(xml.slice(at, xml.indexOf('<', at))) ?? 0;
  }
  return totalMs;
}

/** Copies a substring. V8 keeps a whole string in memory for as long as a slice of it is alive. */
const detach = (text: string): string => Buffer.from(text, 'latin1').toString('latin1');

/** Returns, in order, the beacons that a player sends to Breakwater when it plays the pod to its end. */
export function readBeacons(vast: string): TimedBeacon[] {
  const beacons: TimedBeacon[] = [];
  let adStartMs = 0;
  for (const ad of vast.split('</Ad>')) {
    const durationMs = sumDurationsMs(ad);
    for (const [path, event = ''] of ad.matchAll(OUR_BEACON)) {
      beacons.push({ offsetMs: adStartMs + durationMs * (SHARE_PLAYED[event] ?? 0), path: detach(path) });
    }
    adStartMs += durationMs;
  }
  return beacons.sort((a, b) => a.offsetMs - b.offsetMs);
}
