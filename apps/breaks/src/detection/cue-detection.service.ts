import { Injectable } from '@nestjs/common';
import { formatOptionalTime, formatTime } from '#basics/units';
import type { Envelope } from '#domain/events';
import { counter } from '#platform/telemetry';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import type { Cue } from '../model/break';
import { formatProtoDuration } from '../model/proto-json';
import { applyCue } from './apply-cue';
import type { CueOutcome } from './apply-cue-out';

const results = counter('cue_results_total', 'Signals from cues, by what they did to breaks.', ['result']);

function feedData(assetKey: string, cue: Cue, { result, target }: CueOutcome): object {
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
export class CueDetectionService {
  constructor(private readonly lifecycle: LifecycleService) {}

  async handle({ id: eventId, timeMs, data: { channelId, ...signal } }: Envelope<'cue.detected'>): Promise<void> {
    const cue = { ...signal, receivedMs: timeMs };
    const outcome = await this.lifecycle.transact(channelId, async (transaction) => {
      const { count } = await transaction.tx.handledCue.createMany({ data: { eventId }, skipDuplicates: true });
      if (count === 0) return undefined;
      const applied = await applyCue(transaction, cue);
      transaction.feedItems.push({ type: 'cue.detected', data: feedData(transaction.channel.assetKey, cue, applied) });
      return applied;
    });
    if (outcome) results.inc({ result: outcome.result });
  }
}
