import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type Fault,
  type Findings,
  isOnStreamClock,
  type Marker,
  type TransportStreamMarker,
  TransportStreamReader,
} from '#formats/markers';
import type { SignalOptions } from '#formats/scte35';

/** This much is read in each turn of the event loop, so that a large file holds up no other request. */
const CHUNK_BYTES = 1024 * 1024;
const MAX_FAULTS = 100;
export const MAX_UPLOAD_CUES = 1_000;

/** Returns the cues of a transport stream whose first moment is `beginsMs`. It stops once it has found too many. */
export async function readUpload(
  bytes: Buffer,
  beginsMs: number,
  options: SignalOptions & { programNumber?: number },
): Promise<Findings<Marker>> {
  const reader = new TransportStreamReader(options);
  const markers: Marker[] = [];
  const faults: Fault[] = [];
  const keep = (found: Findings<TransportStreamMarker>): void => {
    for (const marker of found.markers) {
      const { offsetMs, leadMs = 0 } = marker;
      const atMs = offsetMs === undefined || isOnStreamClock(marker) ? offsetMs : offsetMs - leadMs;
      markers.push({ ...marker, startMs: atMs === undefined ? undefined : beginsMs + atMs });
    }
    faults.push(...found.faults.slice(0, MAX_FAULTS - faults.length));
  };
  for (let at = 0; at < bytes.length && markers.length <= MAX_UPLOAD_CUES; at += CHUNK_BYTES) {
    keep(reader.push(bytes.subarray(at, at + CHUNK_BYTES)));
    await nextTurn();
  }
  keep(reader.end());
  return { markers, faults };
}
