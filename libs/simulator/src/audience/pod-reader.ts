import { parseClockTime } from '#formats/vast';
import { SIMULATED_SYSTEM } from '../demand/ad-markup';

// A player's reading of Breakwater's own VAST, by searching: an XML parser could not keep up with a rush.

const DURATION_TAG = '<Duration>';
const AD_ID = /<Ad [^>]*?\bid="([^"]*)/;
const OUR_BEACON = /\/t\/[^/\s\]]+\/(impression|start|firstQuartile|midpoint|thirdQuartile|complete)(?=\]\]>)/g;
const SHARE_PLAYED: Record<string, number> = { firstQuartile: 0.25, midpoint: 0.5, thirdQuartile: 0.75, complete: 1 };

export interface TimedBeacon {
  /** From the start of the pod. */
  offsetMs: number;
  path: string;
}

/** The sum of the ads' lengths. A document that was cut short holds nothing that would play. */
export function readFilledMs(vast: string): number {
  return vast.endsWith('</VAST>') ? sumDurationsMs(vast) : 0;
}

/**
 * The same, but only of the simulated demand's ads and those of the campaigns named. A house ad would hide that demand
 * was not reached.
 */
export function readPaidMs(vast: string, paidCampaignIds?: ReadonlySet<string>): number {
  if (!vast.endsWith('</VAST>')) return 0;
  const isPaid = (ad: string): boolean =>
    ad.includes(`>${SIMULATED_SYSTEM}</AdSystem>`) || paidCampaignIds?.has(AD_ID.exec(ad)?.[1] ?? '') === true;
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

/** A slice of a string keeps the whole string in memory, and a copy does not. */
const detach = (text: string): string => Buffer.from(text, 'latin1').toString('latin1');

/** Breakwater's beacons for a pod that plays through, in order. */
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
