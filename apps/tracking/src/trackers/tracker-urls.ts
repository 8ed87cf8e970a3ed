import { type Ad, linearOf } from '#vast';
import { offsetMsOf, progressName } from '../counting/marks';

/** VAST events that have no beacon of their own, with the one that they go out with. */
const FIRED_WITH: Partial<Record<string, string>> = {
  loaded: 'impression',
  creativeView: 'start',
  closeLinear: 'close',
};

const urlsOf = (links: { url: string }[]): string[] => links.map(({ url }) => url);

function linearUrls(ad: Ad, name: string, durationMs: number): string[] {
  const nameOf = (event: string, offset?: string): string =>
    event === 'progress' ? progressName(offsetMsOf(offset, durationMs) ?? NaN) : (FIRED_WITH[event] ?? event);
  return urlsOf((linearOf(ad)?.tracking ?? []).filter(({ event, offset }) => nameOf(event, offset) === name));
}

/** The advertiser's URLs for a mark, as the ad gives them. */
export function trackerUrls(ad: Ad, name: string, durationMs: number): string[] {
  if (name.startsWith('error:')) return ad.errorUrls;
  switch (name) {
    case 'impression':
      return [...urlsOf(ad.impressions), ...linearUrls(ad, name, durationMs)];
    case 'click':
      return urlsOf(linearOf(ad)?.clickTracking ?? []);
    case 'viewable':
      return ad.viewability?.viewableUrls ?? [];
    case 'notViewable':
      return ad.viewability?.notViewableUrls ?? [];
    case 'viewUndetermined':
      return ad.viewability?.undeterminedUrls ?? [];
    case 'verificationNotExecuted':
      return urlsOf(ad.verifications.flatMap(({ tracking }) => tracking.filter(({ event }) => event === name)));
    default:
      return linearUrls(ad, name, durationMs);
  }
}
