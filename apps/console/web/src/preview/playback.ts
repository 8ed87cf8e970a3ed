import { readError } from '../api/client';
import { channelPath } from '../api/paths';
import type { ChannelName, Session } from '../api/types';
import type { Playhead } from './beacons';

/** Fetches a URL as a player would, without the operator's key. */
export async function fetchAsPlayer(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, { cache: 'no-store', ...init });
  if (!response.ok) throw await readError(response);
  return response;
}

/** Makes a URL relative to the console's own address, since the public URL may not be reachable from here. */
const toRelativeUrl = (url: string): string => `.${url.slice(url.indexOf('/v1/'))}`;

export async function openSession(channel: ChannelName, token?: string): Promise<Session> {
  const query = token ? `?auth-token=${encodeURIComponent(token.trim())}` : '';
  const response = await fetchAsPlayer(`./${channelPath(channel)}/sessions${query}`, { method: 'POST' });
  const { sessionId, manifestUrl, trackingUrl } = (await response.json()) as Session;
  return { sessionId, manifestUrl: toRelativeUrl(manifestUrl), trackingUrl: toRelativeUrl(trackingUrl) };
}

/**
 * Ends the session, so that demand is not asked to bid for a viewer who has gone. If this fails, the session expires.
 */
export function endSession({ sessionId }: Session): void {
  fetch(`./v1/sessions/${sessionId}`, { method: 'DELETE', keepalive: true }).catch(() => undefined);
}

interface PlayerListener {
  moved(playhead: Playhead): void;
  failed(problem: string): void;
}

/** Plays the stream until `stop`. Throws the server's error if it cannot stitch, as when it has no ffmpeg. */
export async function play(video: HTMLVideoElement, url: string, listener: PlayerListener, stop: AbortSignal) {
  const [{ default: Hls }] = await Promise.all([import('hls.js'), fetchAsPlayer(url)]);
  if (stop.aborted) return;
  if (!Hls.isSupported()) throw new Error('This browser cannot play HLS with Media Source Extensions');
  // A worker would need a looser Content-Security-Policy.
  const hls = new Hls({ enableWorker: false, backBufferLength: 30 });
  stop.addEventListener('abort', () => hls.destroy());
  hls.on(Hls.Events.ERROR, (_event, { fatal, error, response }) => {
    if (!fatal) return;
    const hint = response?.code === 0 ? '. The origin must be reachable from this browser, and allow CORS' : '';
    listener.failed(error.message + hint);
  });
  const report = () => listener.moved({ dateMs: hls.playingDate?.getTime(), seconds: video.currentTime });
  video.addEventListener('timeupdate', report, { signal: stop });
  hls.loadSource(new URL(url, location.href).href);
  hls.attachMedia(video);
}
