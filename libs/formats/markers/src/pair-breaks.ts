import { ADVERTISEMENT_STARTS } from '#formats/scte35';
import { type Marker, shifted } from './marker';

/** An ad break, made of a cue-out and whatever ended it. */
export interface Break<M extends Marker = Marker> {
  id?: string;
  out: M;
  /** The cue-in. It is absent if the break ended without one, or has not ended. */
  in?: M;
  startOffsetMs: number;
  startMs?: number;
  /** The planned length. A cue-in can end the break sooner or later than this. */
  durationMs?: number;
  /** Where the break ends. It is absent while a break with no duration is still running. */
  endOffsetMs?: number;
  endMs?: number;
  endedBy?: 'in' | 'duration' | 'nextBreak';
}

/** A cue-in this long after the planned end belongs to some other break, unless its id says otherwise. */
const LATE_IN_MS = 60_000;
/** Times may differ by this much, because durations are rounded and packagers move a tag to a key frame. */
const SLACK_MS = 500;

type Placed<M> = M & { offsetMs: number };

const idsOf = ({ id, signal }: Marker): string[] =>
  [id, signal?.eventId.toString()].filter((each) => each !== undefined);
const shareId = (a: Marker, b: Marker): boolean => idsOf(a).some((id) => idsOf(b).includes(id));
const typeOf = (marker: Marker): number | undefined => marker.signal?.segmentationTypeId;
const isSingleAd = (marker: Marker): boolean => ADVERTISEMENT_STARTS.includes(typeOf(marker) ?? 0);

/**
 * Whether the marker ends only one advertisement. That does not end the placement opportunity around it, even under the
 * same id.
 */
function endsOneAd(marker: Marker, out: Marker): boolean {
  return ADVERTISEMENT_STARTS.includes((typeOf(marker) ?? 0) - 1) && typeOf(out) !== undefined && !isSingleAd(out);
}

/**
 * Whether the cue-out is at the same splice as the break's start. A date may fall inside a segment, while a tag for the
 * same splice can only be written before the next segment.
 */
function startsWith(current: Break, out: Placed<Marker>): boolean {
  if (out.offsetMs - current.startOffsetMs <= SLACK_MS) return true;
  return (
    !current.out.joinedMidBreak && out.mediaSequence !== undefined && out.mediaSequence === current.out.mediaSequence
  );
}

/** Removes the cancelled markers. A cancel withdraws an event that was signalled before it and has not yet begun. */
function withoutCancelled<M extends Marker>(markers: Placed<M>[]): Placed<M>[] {
  const cancelledFrom = new Map<string, number>();
  const kept = markers.toReversed().filter((marker) => {
    if (marker.kind === 'cancel') for (const id of idsOf(marker)) cancelledFrom.set(id, marker.offsetMs);
    return !idsOf(marker).some((id) => marker.offsetMs >= (cancelledFrom.get(id) ?? Infinity));
  });
  return kept.reverse();
}

/** Builds breaks from the cue-outs and cue-ins that it is given in time order. */
class Pairing<M extends Marker> {
  readonly breaks: Break<M>[] = [];
  /** The break that each id opened, or `inner` for the events within a break, whose ends do not end it. */
  private readonly owners = new Map<string, Break<M> | 'inner'>();

  open(out: Placed<M>): void {
    const last = this.breaks.at(-1);
    if (last && !last.in) {
      if (startsWith(last, out)) return this.merge(last, out);
      if (out.offsetMs < (last.endOffsetMs ?? Infinity) - SLACK_MS) {
        if (out.joinedMidBreak || shareId(out, last.out)) return;
        if (this.liesWithin(last, out)) return this.own(out, 'inner');
        this.end(last, out, 'nextBreak');
      }
    }
    const opened: Break<M> = { out, startOffsetMs: out.offsetMs, startMs: out.startMs };
    this.plan(opened, out);
    this.breaks.push(opened);
  }

  close(marker: Placed<M>): void {
    const target = this.breakEndedBy(marker);
    if (!target || target.in || endsOneAd(marker, target.out)) return;
    target.in = marker;
    this.end(target, marker, 'in');
  }

  private breakEndedBy(marker: Placed<M>): Break<M> | undefined {
    const [previous, last] = [this.breaks.at(-2), this.breaks.at(-1)];
    if (!last) return undefined;
    // Between two breaks that touch, the first one's cue-in may be listed after the second one's cue-out.
    const isHere = (offsetMs = Infinity): boolean => Math.abs(marker.offsetMs - offsetMs) <= SLACK_MS;
    if (previous && isHere(last.startOffsetMs) && isHere(previous.endOffsetMs) && !isHere(previous.startOffsetMs)) {
      return previous;
    }
    const owners = idsOf(marker).map((id) => this.owners.get(id));
    if (owners.includes(last)) return last;
    if (owners.some((owner) => owner === 'inner' || (owner && !owner.in))) return undefined;
    // Encoders often give a cue-in an id of its own.
    return marker.offsetMs <= (last.endOffsetMs ?? Infinity) + LATE_IN_MS ? last : undefined;
  }

  /** Merges a cue-out into a break that starts at the same splice. The outermost of the events becomes the break. */
  private merge(current: Break<M>, out: M): void {
    const size = (marker: M): number => marker.durationMs ?? 0;
    const wider = isSingleAd(out) === isSingleAd(current.out) ? size(out) > size(current.out) : !isSingleAd(out);
    const [outer, inner] = wider ? [out, current.out] : [current.out, out];
    const endsSooner = isSingleAd(inner) || (size(inner) > 0 && size(inner) < size(outer) - SLACK_MS);
    this.own(inner, endsSooner ? 'inner' : current);
    this.plan(current, outer);
    current.id ??= inner.id;
  }

  private plan(current: Break<M>, out: M): void {
    const { id, durationMs } = out;
    Object.assign(current, { id, out, durationMs });
    current.endOffsetMs = shifted(current.startOffsetMs, durationMs);
    current.endMs = shifted(current.startMs, durationMs);
    current.endedBy = durationMs === undefined ? undefined : 'duration';
    this.own(out, current);
  }

  private liesWithin(current: Break<M>, out: Placed<M>): boolean {
    if (out.id === undefined) return false;
    if (current.endOffsetMs !== undefined && out.durationMs !== undefined) {
      return out.offsetMs + out.durationMs <= current.endOffsetMs + SLACK_MS || isSingleAd(out);
    }
    return typeOf(out) !== undefined && typeOf(out) !== typeOf(current.out);
  }

  private end(current: Break<M>, at: Placed<M>, endedBy: Break['endedBy']): void {
    Object.assign(current, { endOffsetMs: at.offsetMs, endMs: at.startMs, endedBy });
  }

  private own(marker: Marker, owner: Break<M> | 'inner'): void {
    for (const id of idsOf(marker)) this.owners.set(id, owner);
  }
}

/**
 * Pairs a stream's cue-outs and cue-ins into breaks, in order. Repeats, several dialects for one splice and events
 * inside a break make one break. Announcements, markers with no position and a cue-in with no cue-out make none.
 */
export function pairBreaks<M extends Marker>(markers: readonly M[]): Break<M>[] {
  const placed = markers.filter((marker): marker is Placed<M> => marker.offsetMs !== undefined);
  const pairing = new Pairing<M>();
  for (const marker of withoutCancelled(placed).sort((a, b) => a.offsetMs - b.offsetMs)) {
    if (marker.kind === 'out') pairing.open(marker);
    if (marker.kind === 'in') pairing.close(marker);
  }
  return pairing.breaks;
}

/**
 * Returns a test for the markers that a watcher should pass on. It leaves out a second dialect for the same splice, and
 * the ads within a break. A cue-in before the first break is passed on, since its cue-out may have left the window.
 */
export function breakEdges(breaks: readonly Break[]): (marker: Marker) => boolean {
  const edges = new Set(breaks.flatMap((each) => [each.out, each.in]));
  const firstStartMs = breaks[0]?.startOffsetMs ?? Infinity;
  return (marker) => {
    if (marker.kind === 'out') return edges.has(marker);
    return marker.kind !== 'in' || edges.has(marker) || (marker.offsetMs ?? 0) <= firstStartMs;
  };
}
