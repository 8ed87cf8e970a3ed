import { Injectable } from '@nestjs/common';
import { toStorableText } from '#basics/text';
import { type Carrier, type Envelope, envelope } from '#domain/events';
import type { Marker } from '#formats/markers';
import { ADVERTISEMENT_STARTS } from '#formats/scte35';
import { EventBus } from '#platform/bus';
import { counter } from '#platform/telemetry';

const MAX_MARKER_ID = 200;
/**
 * The latest start that is accepted. A break that starts by then also ends in a year that can be stored and formatted.
 */
const MAX_TIME_MS = Date.UTC(9000, 0);

const publishedCues = counter('cue_signals_total', 'Cues that were received.', ['carrier', 'kind']);

/** Reorders the cue-outs of each section so that the one which contains the others comes first, and opens the break. */
function outermostFirst(markers: Marker[]): Marker[] {
  const isOneAd = ({ signal }: Marker): number =>
    Number(ADVERTISEMENT_STARTS.includes(signal?.segmentationTypeId ?? 0));
  const together = (a: Marker | undefined, b: Marker): boolean =>
    a?.kind === 'out' && b.kind === 'out' && a.scte35 === b.scte35 && a.startMs === b.startMs;
  const splices: Marker[][] = [];
  for (const marker of markers) {
    const last = splices.at(-1);
    if (last && together(last[0], marker)) last.push(marker);
    else splices.push([marker]);
  }
  return splices.flatMap((outs) =>
    outs.sort((a, b) => isOneAd(a) - isOneAd(b) || (b.durationMs ?? 0) - (a.durationMs ?? 0)),
  );
}

export const isStorableTime = (timeMs?: number): timeMs is number =>
  timeMs !== undefined && timeMs >= 0 && timeMs <= MAX_TIME_MS;

/**
 * Turns markers into `cue.detected` events. `replayed` says that they are from a watcher's first read of a manifest,
 * and so may have been published before.
 */
export function toCueEvents(
  channelId: number,
  carrier: Carrier,
  markers: Marker[],
  replayed?: boolean,
): Envelope<'cue.detected'>[] {
  return outermostFirst(markers).map(
    ({ kind, id, scte35, signal, startMs, durationMs, mediaSequence, joinedMidBreak }) =>
      envelope('cue.detected', channelId, {
        channelId,
        kind,
        carrier,
        scte35,
        startMs: isStorableTime(startMs) ? Math.round(startMs) : undefined,
        durationMs,
        markerId: id === undefined ? undefined : toStorableText(id, MAX_MARKER_ID),
        event: signal && { source: signal.source, id: signal.eventId, segmentationTypeId: signal.segmentationTypeId },
        ptsTicks: signal?.ptsTicks,
        mediaSequence,
        joinedMidBreak,
        replayed,
      }),
  );
}

/** Publishes cue events on the bus, and counts them. */
@Injectable()
export class CuePublisher {
  constructor(private readonly bus: EventBus) {}

  /** Resolves once the events are stored. After a failure, the same events can safely be published again. */
  async publish(events: Envelope<'cue.detected'>[]): Promise<void> {
    if (events.length === 0) return;
    await this.bus.publish(events);
    for (const { data } of events) publishedCues.inc({ carrier: data.carrier, kind: data.kind });
  }
}
