import { Injectable } from '@nestjs/common';
import { formatOptionalTime, formatTime } from '#basics/units';
import type { Envelope } from '#domain/events';
import { counter } from '#platform/telemetry';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import type { Cue } from '../model/break';
import { formatProtoDuration } from '../model/proto-json';
import { applyCue } from './apply-cue';
import type { CueOutcome } from './cue-outcome';
import { HandledCueRepository } from './handled-cue.repository';

const cueResults = counter('cue_results_total', 'Cues, by what they did to breaks.', ['result']);

/** Describes a cue, and what it did, for the live feed. */
function toFeedData(assetKey: string, cue: Cue, { result, target }: CueOutcome): object {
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

/** Applies each cue to its channel's breaks exactly once, and reports the outcome in the live feed and the metrics. */
@Injectable()
export class CueDetectionService {
  constructor(
    private readonly lifecycle: LifecycleService,
    private readonly handledCues: HandledCueRepository,
  ) {}

  async handleCue({ id: eventId, timeMs, data: { channelId, ...fields } }: Envelope<'cue.detected'>): Promise<void> {
    const cue = { ...fields, receivedMs: timeMs };
    const outcome = await this.lifecycle.transact(channelId, async (transaction) => {
      if (!(await this.handledCues.insertIfNew(transaction.tx, eventId))) return undefined;
      const applied = await applyCue(transaction, cue);
      transaction.addToFeed({ type: 'cue.detected', data: toFeedData(transaction.channel.assetKey, cue, applied) });
      return applied;
    });
    if (outcome) cueResults.inc({ result: outcome.result });
  }
}
