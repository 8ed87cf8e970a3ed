import type { SignalOptions } from '#formats/scte35';
import type { Findings } from '../faults';
import { breakEdges } from '../pair-breaks';
import { RecentKeys } from '../recent-keys';
import { type HlsBreak, type HlsScan, scanHls } from './scan-hls';
import type { HlsMarker } from './tagged-playlist';

interface HlsPoll extends Findings<HlsMarker>, Pick<HlsScan, 'targetDurationMs' | 'ended'> {
  /** The date at the end of the last segment, if the playlist has dates. */
  liveEdgeMs?: number;
}

/** What earlier polls have covered. */
interface Covered {
  firstSequence: number;
  nextSequence: number;
  inBreak: boolean;
}

const isOver = ({ endOffsetMs = Infinity }: HlsBreak, { timeline }: HlsScan): boolean =>
  endOffsetMs <= Math.round(timeline.end.offsetMs);

/**
 * Returns a test that leaves out finished breaks. A long window holds old ones, which a watcher that has just started
 * must not report.
 */
function notYetPast(scan: HlsScan): (marker: HlsMarker) => boolean {
  const over = scan.breaks.filter((each) => isOver(each, scan));
  const pastOuts = new Set(over.map(({ out }) => out));
  const lastEndMs = over.at(-1)?.endOffsetMs ?? -Infinity;
  // The latest cue-in is kept: whoever watched before may have seen only the start of its break.
  return (marker) => !pastOuts.has(marker) && marker.offsetMs >= lastEndMs;
}

/** Follows one live media playlist from poll to poll, and gives each marker and each fault once. */
export class HlsWatcher {
  private readonly recent = new RecentKeys();
  private covered?: Covered;

  constructor(private readonly options: SignalOptions = {}) {}

  /**
   * Returns the markers and faults that are new in this copy of the playlist. If it has no dates, the end of the last
   * segment is taken to be `nowMs`. Throws only `MarkerError`.
   */
  poll(playlist: string | Uint8Array, nowMs: number): HlsPoll {
    const scan = scanHls(playlist, this.options);
    const { timeline, targetDurationMs, ended } = scan;
    // Sequence numbers that fall back past a whole window mean that the encoder has restarted.
    if (this.covered && timeline.end.sequence < this.covered.firstSequence) this.covered = undefined;

    const isEdge = breakEdges(scan.breaks);
    const isCurrent = this.covered ? () => true : notYetPast(scan);
    const fresh = this.recent.takeNew(scan);
    const markers = fresh.markers
      .filter((marker) => isEdge(marker) && isCurrent(marker) && !this.continuesKnownBreak(marker, scan))
      .map((marker) => {
        if (marker.startMs !== undefined || marker.kind === 'notice') return marker;
        return { ...marker, startMs: Math.round(nowMs + marker.offsetMs - timeline.end.offsetMs) };
      });
    this.cover(scan);
    return {
      markers,
      faults: fresh.faults,
      targetDurationMs,
      ended,
      liveEdgeMs: timeline.dateAt(timeline.end.offsetMs),
    };
  }

  /**
   * Whether the marker only continues a break that is already known. When a cue-out leaves the window, the tags that
   * continue its break start to look like a mid-break join.
   */
  private continuesKnownBreak(marker: HlsMarker, { targetDurationMs }: HlsScan): boolean {
    const { covered } = this;
    if (!covered || !marker.joinedMidBreak || !marker.key.startsWith('tag')) return false;
    const { mediaSequence = 0, elapsedMs = Infinity } = marker;
    if (mediaSequence < covered.nextSequence) return true;
    // Polls were missed. It is the same break if it began before the gap.
    return covered.inBreak && mediaSequence - elapsedMs / (targetDurationMs || 1) <= covered.nextSequence;
  }

  private cover({ timeline, breaks }: HlsScan): void {
    if (this.covered && timeline.end.sequence < this.covered.nextSequence) return;
    const inBreak = breaks.length > 0 && !breaks.at(-1)?.in;
    this.covered = { firstSequence: timeline.start.sequence, nextSequence: timeline.end.sequence, inBreak };
  }
}
