import { type LiveBreak, liveBreakKey } from '#domain/breaks';
import { type Channel, listTimedRolls } from '#domain/channels';
import { type BreakPosition, type MediaPlaylist, sequenceAt, toBreakPosition } from '#formats/hls';
import type { HlsBreak } from '#formats/markers';

/** A stream that runs up to this far behind the server's clock is taken to be on that clock, with ordinary latency. */
const MAX_LATENCY_MS = 30_000;
/** Lengths are rounded, so a break has returned early only if it ends more than this before its planned end. */
const END_SLACK_MS = 500;

/** The current window of the lead rendition, in which breaks are placed. */
export interface PlacementContext {
  lead: MediaPlaylist;
  markers: readonly HlsBreak[];
  /** The media sequence numbers of the segments that follow a cue-in. */
  cueIns: readonly number[];
  /** The break that is being published, and how much of its planned length is left. */
  running?: { id: string; leftMs: number };
  /** The media sequence number of the first segment that no viewer has been given. */
  firstUnpublished: number;
  nowMs: number;
}

type StartedBreak = LiveBreak & { startMs: number };

const isStarted = (each: LiveBreak): each is StartedBreak => each.state === 'COMPLETE' && each.startMs !== undefined;

/**
 * Returns whether a break's times can be read as the playlist's dates. When the stream's clock is far from the
 * server's, a time that matches no marker is taken to be on whichever of the two clocks it was nearer to when
 * Breakwater learned of the break.
 */
function isTimedByPlaylistDates(
  { startMs, detectedMs, createdMs }: StartedBreak,
  { lead, markers, nowMs }: PlacementContext,
): boolean {
  const last = lead.segments.at(-1);
  if (last?.dateMs === undefined) return false;
  if (markers.some((marker) => Math.abs((marker.startMs ?? Infinity) - startMs) < 1)) return true;
  const lagMs = nowMs - (last.dateMs + last.durationMs);
  if (lagMs >= -lead.targetSeconds * 1000 && lagMs <= MAX_LATENCY_MS) return true;
  const aheadMs = startMs - (detectedMs ?? createdMs);
  return Math.abs(aheadMs + lagMs) < Math.abs(aheadMs);
}

/** Turns times into places in the window, by its dates or else by taking its live edge to be now. */
class WindowClock {
  readonly windowStartMs: number;

  constructor(
    private readonly context: PlacementContext,
    private readonly byDates: boolean,
  ) {
    const { lead, nowMs } = context;
    this.windowStartMs = (byDates ? lead.segments[0]?.dateMs : undefined) ?? nowMs - lead.durationMs;
  }

  timeOf({ startMs, startOffsetMs }: HlsBreak): number {
    return (this.byDates ? startMs : undefined) ?? this.windowStartMs + startOffsetMs;
  }

  sequenceAt(timeMs: number): number | undefined {
    const { lead, firstUnpublished } = this.context;
    if (this.byDates) return sequenceAt(lead, { dateMs: timeMs });
    const sequence = sequenceAt(lead, { offsetMs: timeMs - this.windowStartMs });
    // The live edge moves in steps, so this is accurate only to a segment or two. A break that is that little behind
    // starts at the first unpublished segment, and loses no time.
    return sequence !== undefined && sequence >= firstUnpublished - 2 ? Math.max(sequence, firstUnpublished) : sequence;
  }
}

/** Returns the marker nearest to the break's start, if one is within about two target durations of it. */
function findNearestMarker(
  { startMs }: StartedBreak,
  clock: WindowClock,
  { lead, markers }: PlacementContext,
): HlsBreak | undefined {
  const distanceMs = (marker: HlsBreak): number => Math.abs(clock.timeOf(marker) - startMs);
  const near = markers.filter((marker) => distanceMs(marker) <= (2 * lead.targetSeconds + 1) * 1000);
  return near.sort((a, b) => distanceMs(a) - distanceMs(b))[0];
}

const durationMsOf = (each: StartedBreak): number => each.detectedDurationMs ?? each.expectedDurationMs;
const returnedEarly = (each: StartedBreak): boolean =>
  (each.endMs ?? Infinity) < each.startMs + durationMsOf(each) - END_SLACK_MS;

/**
 * Returns the sequence number of a cue-in that would cut the running break short. Its cue-out may have left the window,
 * so the two are not paired.
 */
function findEarlyCueIn({ lead, cueIns, running, firstUnpublished }: PlacementContext, id: string): number | undefined {
  if (running?.id !== id) return undefined;
  const lastSequence = firstUnpublished + running.leftMs / (lead.targetSeconds * 1000) - 1;
  return cueIns.find((sequence) => sequence >= firstUnpublished && sequence <= lastSequence);
}

/** Places a break by its marker if it has one, and else by its times. Returns undefined if it is outside the window. */
function toPosition(
  liveBreak: StartedBreak,
  clock: WindowClock,
  context: PlacementContext,
  marker?: HlsBreak,
): BreakPosition | undefined {
  const { startMs, endMs = Infinity } = liveBreak;
  const [id, durationMs] = [liveBreakKey(liveBreak), durationMsOf(liveBreak)];
  const returnSequence = returnedEarly(liveBreak)
    ? (findEarlyCueIn(context, id) ?? clock.sequenceAt(endMs))
    : undefined;
  if (marker) {
    const marked = toBreakPosition(id, marker);
    return marked && { ...marked, durationMs, endSequence: marked.endSequence ?? returnSequence };
  }
  const startSequence =
    clock.sequenceAt(startMs) ?? (context.running?.id === id ? context.firstUnpublished : undefined);
  const elapsedMs = Math.max(0, clock.windowStartMs - startMs);
  if (startSequence === undefined || elapsedMs > 2 * durationMs) return undefined;
  return { id, startSequence, endSequence: returnSequence, durationMs, elapsedMs };
}

/**
 * Returns where a channel's breaks lie in the window. Only the breaks service says what is a break; a marker in the
 * playlist only says more exactly where it is. `awaitsCue` is true while that service has yet to receive a marker that
 * is about to be published.
 */
export function placeLiveBreaks(breaks: readonly LiveBreak[], context: PlacementContext) {
  const started = breaks.filter(isStarted).map((liveBreak) => {
    const clock = new WindowClock(context, isTimedByPlaylistDates(liveBreak, context));
    return { liveBreak, clock, marker: findNearestMarker(liveBreak, clock, context) };
  });
  const edge = context.lead.mediaSequence + context.lead.segments.length;
  const awaitsStart = context.markers.some((marker) => {
    const { startSequence = -1, endSequence = Infinity } = marker;
    const isDue = startSequence >= context.firstUnpublished && startSequence < edge && endSequence >= edge;
    return isDue && !started.some((each) => each.marker === marker);
  });
  const awaitsEnd = started.some(
    ({ liveBreak, marker }) =>
      !marker && !returnedEarly(liveBreak) && (findEarlyCueIn(context, liveBreakKey(liveBreak)) ?? edge) < edge,
  );
  return {
    positions: started.flatMap(({ liveBreak, clock, marker }) => toPosition(liveBreak, clock, context, marker) ?? []),
    awaitsCue: awaitsStart || awaitsEnd,
  };
}

/** Places each roll of the channel's schedule at the first segment boundary at or after its time. */
export function placeRolls({ settings }: Channel, lead: MediaPlaylist): BreakPosition[] {
  return listTimedRolls(settings.schedule, Math.round(lead.durationMs)).flatMap(({ key, timeMs, durationMs }) => {
    const sequence = sequenceAt(lead, { offsetMs: timeMs });
    return sequence === undefined ? [] : { id: key, startSequence: sequence, endSequence: sequence, durationMs };
  });
}
