import * as hls from '#formats/hls';

export const BASE = 'https://origin.example/live/hi/index.m3u8';
export const EPOCH = Date.parse('2026-05-30T15:00:00Z');

export const parse = (...lines) => hls.parseMediaPlaylist(['#EXTM3U', ...lines].join('\n'), BASE);

export const profile = (name, fields = {}) =>
  hls.encodingProfileSchema.parse({
    name,
    video: { width: 640, height: 360, bitrate: 800_000 },
    segmentSeconds: 4,
    ...fields,
  });

export const ad = (id, durationMs, profiles) => ({ ...hls.slateClip(durationMs, profiles), kind: 'ad', id });

/** A window of equal segments. `before` gives extra lines for a sequence number. */
export function windowOf({
  first,
  count,
  seconds = 6,
  header = [],
  before = () => [],
  dated = false,
  end = false,
  name = 'c',
}) {
  const lines = [`#EXT-X-TARGETDURATION:${Math.ceil(seconds)}`, `#EXT-X-MEDIA-SEQUENCE:${first}`, ...header];
  if (dated)
    lines.push(`#EXT-X-PROGRAM-DATE-TIME:${new Date(EPOCH + Math.round(first * seconds * 1000)).toISOString()}`);
  for (let n = first; n < first + count; n++) lines.push(...before(n), `#EXTINF:${seconds},`, `${name}${n}.ts`);
  return parse(...lines, ...(end ? ['#EXT-X-ENDLIST'] : []));
}

const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** Plays the service's part, keeping nothing between calls but the latest windows and what would be stored. */
export class Channel {
  timeline;
  closed = [];
  windows;

  /** `fills` is by rendition id; the first is the lead. */
  constructor(readonly fills) {}

  poll(windows, breaks = []) {
    this.windows = new Map(Object.entries(windows));
    const profiles = Object.values(this.fills).filter((fill) => typeof fill !== 'string');
    const origin = { lead: Object.keys(this.fills)[0], windows: this.windows, breaks, profiles };
    const { timeline, closed } = throughJson(hls.advanceTimeline(this.timeline, origin));
    this.timeline = timeline;
    this.closed.push(...closed);
    return this;
  }

  prepare(id = this.timeline.lead, playlist = this.windows.get(id)) {
    const { timeline, fills } = this;
    return new hls.PreparedWindow({ id, playlist, fill: fills[id], leadProfile: fills[timeline.lead].name, timeline });
  }

  breaks(pods, joinMs = 0) {
    const spans = hls.spansForViewer([...this.closed, ...this.timeline.open], joinMs, this.timeline.windowStartMs);
    return spans.map(({ span }) => ({ span, pod: pods[span.id] ?? [] }));
  }

  text(pods, { id = undefined, joinMs = 0, playlist = undefined } = {}) {
    return hls.stitchPlaylist(this.prepare(id, playlist), {
      breaks: this.breaks(pods, joinMs),
      locate: (spanId, { clip, clipIndex, segment }) => `/ads/${spanId}/${clipIndex}/${clip.id}.${segment}`,
      emptyVttUri: '/empty.vtt',
    });
  }

  /** The viewer's playlist, read back as a player would. */
  play(pods, options = {}) {
    return hls.parseMediaPlaylist(this.text(pods, options), BASE);
  }
}

export const nameOf = (segment) => segment.uri.split('/').at(-1).replace('.ts', '');
export const names = (playlist) => playlist.segments.map(nameOf).join(' ');
/** Returns each segment as `sequence/discontinuity:name`. */
export const rows = (playlist) => playlist.segments.map((it) => `${it.sequence}/${it.discontinuity}:${nameOf(it)}`);

/** Returns the ads, padded with slate up to a length. */
export const padded = (ads, profiles, toMs = 0) => [...ads, ...hls.slateClips(toMs - hls.podDurationMs(ads), profiles)];
