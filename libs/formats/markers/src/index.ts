/**
 * Finds ad breaks in the carriers of SCTE-35: HLS playlists, DASH manifests and segments, MPEG transport streams and
 * ESAM. Every reader returns the same `Marker`, with a `Fault` for each thing that it could not read, and `pairBreaks`
 * turns markers into breaks. The watchers follow a live manifest and return only what is new.
 */

export { readCue } from './cue-markers';
export { looksLikeSegment, scanEmsg } from './dash/emsg';
export { DashWatcher, scanDash } from './dash/scan-dash';
export { readEsamEvent } from './esam/read-esam-event';
export { writeEsamReply } from './esam/write-esam-reply';
export { MarkerError, type Fault, type Findings } from './faults';
export { HlsWatcher } from './hls/hls-watcher';
export { MAX_PLAYLIST_BYTES, mediaPlaylistUri } from './hls/playlist-lines';
export { scanHls, type HlsBreak } from './hls/scan-hls';
export type { Marker } from './marker';
export { looksLikeTransportStream } from './mpegts/packet-splitter';
export { isOnStreamClock, TransportStreamReader, type TransportStreamMarker } from './mpegts/transport-stream-reader';
export { pairBreaks, type Break } from './pair-breaks';
