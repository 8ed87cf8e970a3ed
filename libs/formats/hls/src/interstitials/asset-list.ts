import { seconds } from '../playlist-text';

/**
 * A tracking event of SVTA2053, such as `impression`, `start`, `firstQuartile` or `podStart`. `offset` is in seconds.
 */
export interface SignalledEvent {
  type: string;
  urls: string[];
  offset?: number;
}

export interface AdSignalling {
  identifiers: { scheme: string; value: string }[];
  tracking?: SignalledEvent[];
  verifications?: { vendor: string; resource: string; parameters?: string }[];
  /** The time after which the ad can be skipped, in seconds. */
  skipOffset?: number;
  clickThrough?: string;
}

export interface Asset {
  /** The URI of an HLS playlist. It must be ready, because in some players one bad asset loses the whole break. */
  uri: string;
  durationMs: number;
  /** The ad's signalling. It is left out for slate. */
  ad?: AdSignalling;
}

interface SignallingEnvelope<Type, Payload> {
  version: 2;
  type: Type;
  payload: [Payload];
}

type SignalledSlot = AdSignalling & { type: 'linear'; start: number; duration: number };

export interface AssetList {
  ASSETS: { URI: string; DURATION: number; 'X-AD-CREATIVE-SIGNALING'?: SignallingEnvelope<'slot', SignalledSlot> }[];
  'X-AD-CREATIVE-SIGNALING'?: SignallingEnvelope<'pod', { duration: number; tracking?: SignalledEvent[] }>;
}

/**
 * Builds the JSON that an X-ASSET-LIST URI returns. It always lists the whole break, whatever `_HLS_start_offset` says,
 * because a late joiner's player does its own skipping, and a trimmed list would skip twice.
 */
export function buildAssetList(assets: readonly Asset[], podTracking?: SignalledEvent[]): AssetList {
  const list: AssetList = { ASSETS: [] };
  let startMs = 0;
  for (const { uri, durationMs, ad } of assets.filter((asset) => asset.durationMs > 0)) {
    const duration = seconds(durationMs);
    const slot = ad && ({ type: 'linear', start: seconds(startMs), duration, ...ad } satisfies SignalledSlot);
    list.ASSETS.push({
      URI: uri,
      DURATION: duration,
      ...(slot && { 'X-AD-CREATIVE-SIGNALING': { version: 2, type: 'slot', payload: [slot] } }),
    });
    startMs += durationMs;
  }
  if (startMs === 0) return list;
  const pod = { duration: seconds(startMs), ...(podTracking && { tracking: podTracking }) };
  return { ...list, 'X-AD-CREATIVE-SIGNALING': { version: 2, type: 'pod', payload: [pod] } };
}
