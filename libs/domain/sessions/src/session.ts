import type { Device, Privacy } from '#formats/privacy';
import type { SessionRef } from './session-id';

/** What a player told us when it opened its session. Only a pod-serving stream can change its `params`. */
export interface Viewer {
  /** Targeting, and values for ad tag macros. */
  params: Record<string, string>;
  /** As given. Pass it through `restrictViewer` before any third party sees it. */
  device: Device;
  privacy: Privacy;
  /** Who fires the advertisers' trackers: the player, or we on its behalf. */
  reporting: 'client' | 'server';
  /** Those of the channel's `delivery.originParams` that the player gave. */
  originParams?: Record<string, string>;
  /** The session was registered as a pod-serving stream. */
  podServing?: true;
  /** An ad tag opened the session, so a player fetches and plays its ads. */
  fromTag?: true;
  /** How far into the content the session's VMAP has listed rolls, if its request said where it starts or ends. */
  contentMs?: number;
}

export interface Session extends SessionRef, Viewer {
  createdMs: number;
}
