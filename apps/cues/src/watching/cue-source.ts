import ipaddr from 'ipaddr.js';
import { hash } from 'node:crypto';
import { type Channel, toSignalOptions } from '#domain/channels';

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

/** A manifest or a UDP address in which a channel's settings tell us to look for cues. */
export type CueSource<Location = ManifestLocation | UdpLocation> = Location & {
  channelId: number;
  openingTypes: number[];
  /** A hash of all the other fields. When the settings change it does too, and the source gets a new watcher. */
  fingerprint: string;
};

export function listCueSources({ id: channelId, settings: { origin, cues } }: Channel): CueSource[] {
  const locations: (ManifestLocation | UdpLocation)[] = [];
  if (cues.watchOrigin && origin.hlsUrl) locations.push({ carrier: 'hls', url: origin.hlsUrl });
  if (cues.watchOrigin && origin.dashUrl) locations.push({ carrier: 'dash', url: origin.dashUrl });
  if (cues.udp) locations.push({ carrier: 'udp', ...cues.udp });
  return locations.map((location) => {
    const source = { ...location, channelId, ...toSignalOptions(cues) };
    return { ...source, fingerprint: hash('sha256', JSON.stringify(source), 'base64url') };
  });
}

export const isMulticast = (address: string): boolean => ipaddr.parse(address).range() === 'multicast';

/**
 * Whether every replica must listen to the source. That is so for unicast UDP, because a datagram reaches one replica
 * and we cannot choose which.
 */
export const needsEveryReplica = (source: CueSource): boolean =>
  source.carrier === 'udp' && !isMulticast(source.address);
