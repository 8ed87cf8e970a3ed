import ipaddr from 'ipaddr.js';
import { hash } from 'node:crypto';
import { type Channel, signalOptionsOf } from '#domain/channels';

export interface ManifestPlace {
  carrier: 'hls' | 'dash';
  url: string;
}

export interface UdpPlace {
  carrier: 'udp';
  address: string;
  port: number;
  programNumber?: number;
}

/** Somewhere that a channel's settings tell us to look for cues. */
export type Source<Place = ManifestPlace | UdpPlace> = Place & {
  channelId: number;
  openingTypes: number[];
  /** Differs when any of the above does. */
  fingerprint: string;
};

export function sourcesOf({ id: channelId, settings: { origin, cues } }: Channel): Source[] {
  const places: (ManifestPlace | UdpPlace)[] = [];
  if (cues.watchOrigin && origin.hlsUrl) places.push({ carrier: 'hls', url: origin.hlsUrl });
  if (cues.watchOrigin && origin.dashUrl) places.push({ carrier: 'dash', url: origin.dashUrl });
  if (cues.udp) places.push({ carrier: 'udp', ...cues.udp });
  return places.map((place) => {
    const source = { ...place, channelId, ...signalOptionsOf(cues) };
    return { ...source, fingerprint: hash('sha256', JSON.stringify(source), 'base64url') };
  });
}

export const isMulticast = (address: string): boolean => ipaddr.parse(address).range() === 'multicast';

/** A datagram sent to one address reaches one replica, and we cannot choose which, so they all listen. */
export const needsEveryReplica = (source: Source): boolean => source.carrier === 'udp' && !isMulticast(source.address);
