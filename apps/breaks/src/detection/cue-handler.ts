import { Injectable } from '@nestjs/common';
import { formatOptionalTime, formatTime } from '#basics/units';
import type { Envelope } from '#domain/events';
import { counter } from '#platform/telemetry';
import type { Cue } from '../ledger/break';
import { Ledgers } from '../ledger/ledgers';
import { formatProtoDuration } from '../notices/proto-json';
import { applyCue } from './apply-cue';
import type { Outcome } from './apply-cue-out';

const results = counter('cue_results_total', 'Signals from cues, by what they did to breaks.', ['result']);

function feedData(assetKey: string, cue: Cue, { result, target }: Outcome): object {
  const { kind, carrier, scte35, event, markerId, durationMs } = cue;
  return {
    assetKey,
    kind,
    carrier,
    scte35,
    markerId,
    eventId: event?.id,
    segmentationTypeId: event?.segmentationTypeId,
    receiveTime: formatTime(cue.receivedMs),
    startTime: formatOptionalTime(cue.startMs),
    duration: durationMs === undefined ? undefined : formatProtoDuration(durationMs),
    result,
    adBreakId: target?.adBreakId,
  };
}

@Injectable()
export class CueHandler {
  constructor(private readonly ledgers: Ledgers) {}

  async handle({ id: eventId, timeMs, data: { channelId, ...signal } }: Envelope<'cue.detected'>): Promise<void> {
    const cue = { ...signal, receivedMs: timeMs };
    const outcome = await this.ledgers.open(channelId, async (ledger) => {
      const { count } = await ledger.tx.handledCue.createMany({ data: { eventId }, skipDuplicates: true });
      if (count === 0) return undefined;
      const applied = await applyCue(ledger, cue);
      ledger.feedItems.push({ type: 'cue.detected', data: feedData(ledger.channel.assetKey, cue, applied) });
      return applied;
    });
    if (outcome) results.inc({ result: outcome.result });
  }
}
