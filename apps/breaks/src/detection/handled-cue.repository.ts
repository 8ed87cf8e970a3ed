import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';

/** Remembers which `cue.detected` events have been applied, since an event can be dispatched more than once. */
@Injectable()
export class HandledCueRepository {
  /** Records the event's id. Returns false if it had been recorded before. */
  async insertIfNew(tx: Transaction, eventId: string): Promise<boolean> {
    const { count } = await tx.handledCue.createMany({ data: { eventId }, skipDuplicates: true });
    return count > 0;
  }
}
