import ipaddr from 'ipaddr.js';
import { hash } from 'node:crypto';
import { type Channel, signalOptionsOf } from '#domain/channels';

export interface ManifestLocation {
  carrier: 'hls' | 'dash';
  url: string;
}

export interface UdpLocation {
  carrier: 'udp';
  address: string;
  port: number;
  programNumber?: number;
}

/** Somewhere that a channel's settings tell us to look for cues. */
export type CueSource<Location = ManifestLocation | UdpLocation> = Location & {
  channelId: number;
  openingTypes: number[];
  /** Differs when any of the above does. */
  fingerprint: string;
};

export function listCueSources({ id: channelId, settings: { origin, cues } }: Channel): CueSource[] {
  const locations: (ManifestLocation | UdpLocation)[] = [];
  if (cues.watchOrigin && origin.hlsUrl) locations.push({ carrier: 'hls', url: origin.hlsUrl });
  if (cues.watchOrigin && origin.dashUrl) locations.push({ carrier: 'dash', url: origin.dashUrl });
  if (cues.udp) locations.push({ carrier: 'udp', ...cues.udp });
  return locations.map((location) => {
    const source = { ...location, channelId, ...signalOptionsOf(cues) };
    return { ...source, fingerprint: hash('sha256', JSON.stringify(source), 'base64url') };
  });
}

export const isMulticast = (address: string): boolean => ipaddr.parse(address).range() === 'multicast';

/** A datagram sent to one address reaches one replica, and we cannot choose which, so they all listen. */
export const needsEveryReplica = (source: CueSource): boolean =>
  source.carrier === 'udp' && !isMulticast(source.address);
