import {
  type Findings,
  looksLikeSegment,
  looksLikeTransportStream,
  type Marker,
  MarkerError,
  MAX_PLAYLIST_BYTES,
  mediaPlaylistUri,
  pairBreaks,
  readEsamEvent,
  scanDash,
  scanEmsg,
  scanHls,
  TransportStreamReader,
} from '#formats/markers';
import { parseXml, XmlError } from '#formats/xml';
import { CommandError } from '../command';
import { oneLine, printable } from '../terminal';
import { reportAsJson, reportAsText, type ScanReport } from './scan-report';
import { isUrl, openSource, readAll, type Source } from './source';

export interface ScanOptions {
  json?: boolean;
  openingTypes?: number[];
  program?: number;
  segmentStartMs?: number;
  timeout: number;
}

const MAX_MARKERS = 100_000;
const MAX_FAULTS = 100;
const MAX_SEGMENT_BYTES = 64 * 1024 * 1024;

async function scanTransportStream({ chunks }: Source, { openingTypes, program }: ScanOptions): Promise<ScanReport> {
  const reader = new TransportStreamReader({ openingTypes, programNumber: program });
  const all: Findings<Marker> = { markers: [], faults: [] };
  const add = ({ markers, faults }: Findings<Marker>): void => {
    all.markers.push(...markers);
    all.faults.push(...faults.slice(0, MAX_FAULTS - all.faults.length));
    if (all.markers.length > MAX_MARKERS) throw new CommandError(`the stream has more than ${MAX_MARKERS} markers`);
  };
  for await (const chunk of chunks) add(reader.push(chunk));
  add(reader.end());
  return { format: 'mpegts', ...all, breaks: pairBreaks(all.markers) };
}

async function scanPlaylist({ chunks, url }: Source, options: ScanOptions): Promise<ScanReport> {
  let playlist = await readAll(chunks, MAX_PLAYLIST_BYTES);
  const uri = mediaPlaylistUri(playlist);
  if (uri !== undefined) {
    // A file on disk must not make us call out, nor a server make us read a file.
    const next = url && URL.canParse(uri, url) ? new URL(uri, url).href : '';
    if (!isUrl(next)) {
      throw new CommandError(
        `this is a multivariant playlist; scan one of its media playlists, such as ${printable(uri)}`,
      );
    }
    playlist = await readAll((await openSource(next, options.timeout)).chunks, MAX_PLAYLIST_BYTES);
  }
  return { format: 'hls', ...scanHls(playlist, options) };
}

async function scanXml({ chunks }: Source, options: ScanOptions): Promise<ScanReport> {
  const document = await readAll(chunks, MAX_PLAYLIST_BYTES);
  if (!/^SignalProcessing/i.test(parseXml(document).name)) return { format: 'dash', ...scanDash(document, options) };
  const event = readEsamEvent(document, options);
  return { format: 'esam', ...event, breaks: [] };
}

async function scanSegment({ chunks }: Source, options: ScanOptions): Promise<ScanReport> {
  const found = scanEmsg(await readAll(chunks, MAX_SEGMENT_BYTES), options.segmentStartMs ?? 0, options);
  return { format: 'mp4', ...found, breaks: pairBreaks(found.markers) };
}

/** Tells the source's format from its first bytes, and scans it as that. */
function scanSource(source: Source, options: ScanOptions): Promise<ScanReport> {
  if (looksLikeSegment(source.head)) return scanSegment(source, options);
  if (looksLikeTransportStream(source.head)) return scanTransportStream(source, options);
  // Without its zero bytes, UTF-16 reads as ASCII.
  const start = source.head.toString('latin1').replaceAll('\0', '');
  if (/^[^<]*#EXT/i.test(start)) return scanPlaylist(source, options);
  if (/^\W*</.test(start) || start.startsWith('\x1f\x8b')) return scanXml(source, options);
  const problem = start
    ? 'is not an HLS playlist, a DASH MPD, a transport stream, an MP4 segment or an ESAM event'
    : 'is empty';
  throw new CommandError(`the source ${problem}`);
}

/** Runs `breakwater scte35 scan`. */
export async function scan(name: string, options: ScanOptions): Promise<void> {
  try {
    const report = await scanSource(await openSource(name, options.timeout), options);
    console.log(options.json ? reportAsJson(report) : reportAsText(report));
  } catch (cause) {
    if (!(cause instanceof MarkerError || cause instanceof XmlError)) throw cause;
    throw new CommandError(oneLine(cause.message), 1, { cause });
  }
}
