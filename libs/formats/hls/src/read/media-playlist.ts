import { HlsError } from '../hls-error';
import { parseAttributeList } from '../syntax/attribute-list';
import { checkLimit, invalid, type Line } from './playlist-lines';

export interface Key {
  tag: string;
  /** Whether the tag has no IV, in which case the IV is the segment's media sequence number (RFC 8216 §5.2). */
  impliedIv: boolean;
}

export interface InitSection {
  tag: string;
  /** The keys in force at the tag, which need not be those of its segments. */
  keys: readonly Key[];
}

export interface Segment {
  sequence: number;
  /** The discontinuity sequence number. */
  discontinuity: number;
  startsDiscontinuity: boolean;
  uri: string;
  durationMs: number;
  /** The segment's start, counted from the start of this window. */
  offsetMs: number;
  /** PROGRAM-DATE-TIME, as stated or as worked out from a neighbour. */
  dateMs?: number;
  statesDate: boolean;
  byteRange?: { length: number; offset: number };
  keys: readonly Key[];
  map?: InitSection;
  /** Every other tag before the segment, known or not. */
  tags: string[];
}

export interface MediaPlaylist {
  kind: 'media';
  version: number;
  targetSeconds: number;
  mediaSequence: number;
  discontinuitySequence: number;
  type?: 'VOD' | 'EVENT';
  ended: boolean;
  durationMs: number;
  headerTags: string[];
  segments: Segment[];
  /** Tags after the last segment. */
  trailingTags: string[];
}

const HEADER_TAGS = new Set(['EXT-X-INDEPENDENT-SEGMENTS', 'EXT-X-START', 'EXT-X-I-FRAMES-ONLY', 'EXT-X-ALLOW-CACHE']);
/**
 * Matches the low-latency tags, which are dropped. Without them the playlist is an ordinary one, and players stop
 * asking for blocking reloads.
 */
const LOW_LATENCY = /^EXT-X-(PART|PART-INF|PRELOAD-HINT|RENDITION-REPORT|SERVER-CONTROL)$/;
const MAX_SEGMENT_SECONDS = 86_400;
const MAX_KEY_FORMATS = 16;

function wholeNumber(line: Line, text = line.value): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 52) return Number(text);
  throw invalid(line, `${line.tag} needs a whole number below 2^52`);
}

function durationSeconds(line: Line): number {
  const value = Number.parseFloat(line.value);
  if (value >= 0 && value <= MAX_SEGMENT_SECONDS) return value;
  throw invalid(line, `${line.tag} needs a duration of 0 to ${MAX_SEGMENT_SECONDS} seconds`);
}

function dateMs(line: Line): number {
  const [, day, time, zone] = /^(\d{4}-\d\d-\d\d)[T ]([\d:.]+) ?(Z|[+-]\d\d(?::?\d\d)?)?$/i.exec(line.value) ?? [];
  // Without a zone the date is read as UTC, so that replicas in different zones agree.
  const value = Date.parse(`${day}T${time}${zone?.length === 3 ? `${zone}:00` : (zone ?? 'Z')}`);
  if (Number.isNaN(value)) throw invalid(line, 'PROGRAM-DATE-TIME needs an ISO 8601 date and time');
  return value;
}

interface Pending {
  tags: string[];
  discontinuity?: boolean;
  durationMs?: number;
  dateMs?: number;
  byteRange?: Line;
}

/** Builds a `MediaPlaylist` from its lines. It throws `HlsError` at the first malformed one. */
class MediaReader {
  readonly playlist: MediaPlaylist = {
    kind: 'media',
    version: 1,
    targetSeconds: 0,
    mediaSequence: 0,
    discontinuitySequence: 0,
    ended: false,
    durationMs: 0,
    headerTags: [],
    segments: [],
    trailingTags: [],
  };
  private pending: Pending = { tags: [] };
  private readonly keysByFormat = new Map<string, Key>();
  private keys: readonly Key[] = [];
  private map?: InitSection;

  read(line: Line): void {
    if (line.tag === undefined) this.addSegment(line);
    else if (HEADER_TAGS.has(line.tag)) this.playlist.headerTags.push(line.text);
    else if (!LOW_LATENCY.test(line.tag)) this.readTag(line);
  }

  private readTag(line: Line): void {
    const { playlist, pending } = this;
    switch (line.tag) {
      case 'EXTINF':
        pending.durationMs = Math.round(durationSeconds(line) * 1e6) / 1000;
        break;
      case 'EXT-X-PROGRAM-DATE-TIME':
        pending.dateMs = dateMs(line);
        break;
      case 'EXT-X-DISCONTINUITY':
        pending.discontinuity = true;
        break;
      case 'EXT-X-BYTERANGE':
        pending.byteRange = line;
        break;
      case 'EXT-X-KEY':
        this.setKey(line);
        break;
      case 'EXT-X-MAP':
        this.map = { tag: line.text, keys: this.keys };
        break;
      case 'EXT-X-VERSION':
        playlist.version = wholeNumber(line);
        break;
      case 'EXT-X-TARGETDURATION':
        playlist.targetSeconds = Math.ceil(durationSeconds(line));
        break;
      case 'EXT-X-MEDIA-SEQUENCE':
        playlist.mediaSequence = wholeNumber(line);
        break;
      case 'EXT-X-DISCONTINUITY-SEQUENCE':
        playlist.discontinuitySequence = wholeNumber(line);
        break;
      case 'EXT-X-PLAYLIST-TYPE':
        playlist.type = (['VOD', 'EVENT'] as const).find((type) => type === line.value.toUpperCase());
        break;
      case 'EXT-X-ENDLIST':
        playlist.ended = true;
        break;
      case 'EXT-X-SKIP':
        throw new HlsError('PLAYLIST_UNSUPPORTED', 'this is a delta update; request the playlist without _HLS_skip');
      default:
        pending.tags.push(line.text);
    }
  }

  private setKey(line: Line): void {
    const attributes = parseAttributeList(line.value);
    const method = attributes.METHOD?.toUpperCase();
    const format = attributes.KEYFORMAT ?? 'identity';
    if (!method) throw invalid(line, 'EXT-X-KEY needs a METHOD');
    const impliedIv = format === 'identity' && !attributes.IV && ['AES-128', 'SAMPLE-AES'].includes(method);
    if (method === 'NONE') this.keysByFormat.clear();
    else this.keysByFormat.set(format, { tag: line.text, impliedIv });
    if (this.keysByFormat.size > MAX_KEY_FORMATS) throw invalid(line, `more than ${MAX_KEY_FORMATS} key formats`);
    this.keys = [...this.keysByFormat.values()];
  }

  /** Reads a byte range. Its offset is always made explicit, because the segment before may be cut away. */
  private byteRange(line: Line): Segment['byteRange'] {
    const [length = '', offset] = line.value.split('@').map((part) => part.trim());
    const before = this.playlist.segments.at(-1)?.byteRange;
    const implied = before ? before.offset + before.length : 0;
    return { length: wholeNumber(line, length), offset: offset === undefined ? implied : wholeNumber(line, offset) };
  }

  private addSegment(line: Line): void {
    const { playlist, pending } = this;
    if (pending.durationMs === undefined) throw invalid(line, 'the segment has no EXTINF');
    const before = playlist.segments.at(-1);
    playlist.segments.push({
      sequence: playlist.segments.length,
      discontinuity: (before?.discontinuity ?? 0) + (pending.discontinuity ? 1 : 0),
      startsDiscontinuity: pending.discontinuity ?? false,
      uri: line.value,
      durationMs: pending.durationMs,
      offsetMs: playlist.durationMs,
      dateMs: pending.dateMs ?? (before?.dateMs === undefined ? undefined : before.dateMs + before.durationMs),
      statesDate: pending.dateMs !== undefined,
      byteRange: pending.byteRange && this.byteRange(pending.byteRange),
      keys: this.keys,
      map: this.map,
      tags: pending.tags,
    });
    checkLimit(playlist.segments.length, 'segments');
    playlist.durationMs += pending.durationMs;
    this.pending = { tags: [] };
  }

  finish(): MediaPlaylist {
    const { playlist } = this;
    const dated = playlist.segments.find((segment) => segment.statesDate);
    for (const segment of playlist.segments) {
      segment.sequence += playlist.mediaSequence;
      segment.discontinuity += playlist.discontinuitySequence;
      if (dated?.dateMs !== undefined) segment.dateMs ??= dated.dateMs - dated.offsetMs + segment.offsetMs;
      playlist.targetSeconds = Math.max(playlist.targetSeconds, Math.round(segment.durationMs / 1000), 1);
    }
    playlist.ended ||= playlist.type === 'VOD';
    playlist.trailingTags = this.pending.tags;
    return playlist;
  }
}

export function readMedia(lines: readonly Line[]): MediaPlaylist {
  const reader = new MediaReader();
  for (const line of lines) reader.read(line);
  return reader.finish();
}
