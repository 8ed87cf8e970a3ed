import { type LiveBreak, liveBreakKey } from '#domain/breaks';
import { type Channel, listTimedRolls } from '#domain/channels';
import { breakPosition, type BreakPosition, type MediaPlaylist, sequenceAt } from '#formats/hls';
import type { HlsBreak } from '#formats/markers';

/** Up to this, a stream that runs behind the server's clock is only showing its latency. */
const MAX_LATENCY_MS = 30_000;
/** Lengths are rounded, so a break that ends no sooner than this has not returned early. */
const END_SLACK_MS = 500;

/** The lead rendition as it stands. */
export interface Scene {
  lead: MediaPlaylist;
  markers: readonly HlsBreak[];
  /** The segments that stand after a cue-in. */
  cueIns: readonly number[];
  /** The break that is being published, and how much of its planned length is left. */
  running?: { id: string; leftMs: number };
  /** The first segment that no viewer has been given. */
  unpublished: number;
  nowMs: number;
}

type Started = LiveBreak & { startMs: number };

const isStarted = (each: LiveBreak): each is Started => each.state === 'COMPLETE' && each.startMs !== undefined;

/**
 * Whether a break's times can be read as the playlist's dates. When the stream's clock is far from the server's, a
 * time that matches no marker is taken to be on whichever of the two clocks it was nearer to when we were told of it.
 */
function isOnStreamClock({ startMs, detectedMs, createdMs }: Started, { lead, markers, nowMs }: Scene): boolean {
  const last = lead.segments.at(-1);
  if (last?.dateMs === undefined) return false;
  if (markers.some((marker) => Math.abs((marker.startMs ?? Infinity) - startMs) < 1)) return true;
  const lagMs = nowMs - (last.dateMs + last.durationMs);
  if (lagMs >= -lead.targetSeconds * 1000 && lagMs <= MAX_LATENCY_MS) return true;
  const aheadMs = startMs - (detectedMs ?? createdMs);
  return Math.abs(aheadMs + lagMs) < Math.abs(aheadMs);
}

/** Turns times into places in the window, by its dates or else by taking its live edge to be now. */
class Clock {
  readonly topMs: number;

  constructor(
    private readonly scene: Scene,
    private readonly byDates: boolean,
  ) {
    const { lead, nowMs } = scene;
    this.topMs = (byDates ? lead.segments[0]?.dateMs : undefined) ?? nowMs - lead.durationMs;
  }

  timeOf({ startMs, startOffsetMs }: HlsBreak): number {
    return (this.byDates ? startMs : undefined) ?? this.topMs + startOffsetMs;
  }

  sequenceAt(timeMs: number): number | undefined {
    const { lead, unpublished } = this.scene;
    if (this.byDates) return sequenceAt(lead, { dateMs: timeMs });
    const sequence = sequenceAt(lead, { offsetMs: timeMs - this.topMs });
    // The edge moves in steps, so this is good only to a segment or two, which is not counted as time missed.
    return sequence !== undefined && sequence >= unpublished - 2 ? Math.max(sequence, unpublished) : sequence;
  }
}

function markerOf({ startMs }: Started, clock: Clock, { lead, markers }: Scene): HlsBreak | undefined {
  const distanceMs = (marker: HlsBreak): number => Math.abs(clock.timeOf(marker) - startMs);
  const near = markers.filter((marker) => distanceMs(marker) <= (2 * lead.targetSeconds + 1) * 1000);
  return near.sort((a, b) => distanceMs(a) - distanceMs(b))[0];
}

const lengthOf = (each: Started): number => each.detectedDurationMs ?? each.expectedDurationMs;
const returnedEarly = (each: Started): boolean =>
  (each.endMs ?? Infinity) < each.startMs + lengthOf(each) - END_SLACK_MS;

/** A cue-in that would cut the running break short. Its cue-out may have left the window, so the two are not paired. */
function earlyCueIn({ lead, cueIns, running, unpublished }: Scene, id: string): number | undefined {
  if (running?.id !== id) return undefined;
  const lastSequence = unpublished + running.leftMs / (lead.targetSeconds * 1000) - 1;
  return cueIns.find((sequence) => sequence >= unpublished && sequence <= lastSequence);
}

function positionOf(liveBreak: Started, clock: Clock, scene: Scene, marker?: HlsBreak): BreakPosition | undefined {
  const { startMs, endMs = Infinity } = liveBreak;
  const [id, durationMs] = [liveBreakKey(liveBreak), lengthOf(liveBreak)];
  const returnSequence = returnedEarly(liveBreak) ? (earlyCueIn(scene, id) ?? clock.sequenceAt(endMs)) : undefined;
  if (marker) {
    const marked = breakPosition(id, marker);
    return marked && { ...marked, durationMs, endSequence: marked.endSequence ?? returnSequence };
  }
  const startSequence = clock.sequenceAt(startMs) ?? (scene.running?.id === id ? scene.unpublished : undefined);
  const elapsedMs = Math.max(0, clock.topMs - startMs);
  if (startSequence === undefined || elapsedMs > 2 * durationMs) return undefined;
  return { id, startSequence, endSequence: returnSequence, durationMs, elapsedMs };
}

/**
 * Where a channel's breaks lie in the window. The breaks service alone says what is a break; a marker in the playlist
 * only says more exactly where. `awaited` is set while it has yet to hear of a marker that is about to be published.
 */
export function placeLiveBreaks(breaks: readonly LiveBreak[], scene: Scene) {
  const started = breaks.filter(isStarted).map((liveBreak) => {
    const clock = new Clock(scene, isOnStreamClock(liveBreak, scene));
    return { liveBreak, clock, marker: markerOf(liveBreak, clock, scene) };
  });
  const edge = scene.lead.mediaSequence + scene.lead.segments.length;
  const awaitsStart = scene.markers.some((marker) => {
    const { startSequence = -1, endSequence = Infinity } = marker;
    const isDue = startSequence >= scene.unpublished && startSequence < edge && endSequence >= edge;
    return isDue && !started.some((each) => each.marker === marker);
  });
  const awaitsEnd = started.some(
    ({ liveBreak, marker }) =>
      !marker && !returnedEarly(liveBreak) && (earlyCueIn(scene, liveBreakKey(liveBreak)) ?? edge) < edge,
  );
  return {
    positions: started.flatMap(({ liveBreak, clock, marker }) => positionOf(liveBreak, clock, scene, marker) ?? []),
    awaited: awaitsStart || awaitsEnd,
  };
}

/** The rolls of the channel's schedule, each inserted at the first segment boundary at or after its time. */
export function placeRolls({ settings }: Channel, lead: MediaPlaylist): BreakPosition[] {
  return listTimedRolls(settings.schedule, Math.round(lead.durationMs)).flatMap(({ key, timeMs, durationMs }) => {
    const sequence = sequenceAt(lead, { offsetMs: timeMs });
    return sequence === undefined ? [] : { id: key, startSequence: sequence, endSequence: sequence, durationMs };
  });
}
