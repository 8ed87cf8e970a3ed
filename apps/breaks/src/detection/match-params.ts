import { formatDuration } from '#basics/units';
import { decodeCue, kindOfSegmentationType } from '#formats/scte35';
import type { Break, Cue } from '../model/break';
import { toExactMs } from '../model/proto-json';

const DURATION_TOLERANCE_MS = 1;

/** A cue-out, with everything in its section that `matchParams` can ask about. */
export interface MatchableCue extends Cue {
  eventIds: number[];
  upids: { hex: string; text?: string }[];
}

/** Decodes the cue's section, and collects the event ids and UPIDs in it. */
export function toMatchableCue(cue: Cue, openingTypes: number[]): MatchableCue {
  const events = (cue.scte35 === undefined ? [] : decodeCue(cue.scte35).descriptors)
    .filter((descriptor) => descriptor.kind === 'segmentation')
    .flatMap((event) => (event.segmentationEventCancelIndicator ? [] : [event]))
    .map((event) => ({ ...event, kind: kindOfSegmentationType(event.segmentationTypeId, openingTypes) }))
    // The end of the break before may travel in the same section.
    .filter(({ kind }) => kind !== 'in');
  const opening = events.filter(({ kind }) => kind === 'out').map(({ segmentationEventId }) => segmentationEventId);
  return {
    ...cue,
    eventIds: [...new Set([...(cue.event ? [cue.event.id] : []), ...opening])],
    upids: events
      .flatMap((event) => [event, ...(event.segmentationUpids ?? [])])
      .map(({ segmentationUpid, segmentationUpidText }) => ({
        hex: segmentationUpid ?? '',
        text: segmentationUpidText,
      })),
  };
}

/** Whether the cue has a UPID that equals `wanted`, which may be text, hex or Base64. */
function hasUpid({ upids }: MatchableCue, wanted: string): boolean {
  const digits = wanted.replace(/^0x/i, '').toLowerCase();
  return upids.some(({ hex, text }) => {
    const bytes = Buffer.from(hex, 'hex');
    const spellings = [text, bytes.toString('latin1'), bytes.toString('base64')];
    return hex !== '' && (hex.toLowerCase() === digits || spellings.includes(wanted));
  });
}

/** Returns the reason why a cue-out cannot be this break's, or undefined if it can. */
export function explainMismatch({ announcement, markerId }: Break, cue: MatchableCue): string | undefined {
  if (markerId !== undefined && !cue.event && cue.markerId !== undefined && cue.markerId !== markerId) {
    return `its ID is not ${JSON.stringify(markerId)}`;
  }
  if (!announcement?.matchParams) return undefined;
  const { scte35Binary, scte35Upid, scte35EventId, breakDuration } = announcement.matchParams;
  if (scte35Binary !== undefined && scte35Binary !== cue.scte35) return 'its bytes are not those of scte35Binary';
  if (scte35Upid !== undefined && !hasUpid(cue, scte35Upid)) return 'it has no UPID that equals scte35Upid';
  if (scte35EventId !== undefined && !cue.eventIds.includes(scte35EventId)) {
    return `its event id is not scte35EventId ${scte35EventId}`;
  }
  if (!breakDuration) return undefined;
  if (cue.durationMs === undefined) return 'it states no duration, and breakDuration asks for one';
  const close = Math.abs(cue.durationMs - toExactMs(announcement.expectedDuration)) <= DURATION_TOLERANCE_MS;
  return close
    ? undefined
    : `it lasts ${formatDuration(cue.durationMs)}, and breakDuration asks for ${announcement.expectedDuration}`;
}

/**
 * Sorts breaks into Google's match order. Those with `matchParams` come first. Within each group, those with no start
 * time come first, then the earliest, then the oldest.
 */
export function inMatchOrder(pending: Break[]): Break[] {
  const group = ({ announcement }: Break): number => (announcement?.matchParams ? 0 : 1);
  const start = ({ expectedStartMs }: Break): number => expectedStartMs ?? -1;
  return pending.toSorted((a, b) => group(a) - group(b) || start(a) - start(b) || a.id - b.id);
}
