import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { parseSessionId } from '#beacons';
import type { Channel } from '#channels';
import { Database } from '#database';
import { Batcher } from '#flow';
import { LateBidResults } from '#host';
import { type Decision, type DecisionKey, decisionKeyText, type LiveBreak } from '#readers';
import { decidedSlots, mayNeedRefit, needsRefit, refit } from '#serving';

interface Pin extends DecisionKey {
  slots: number[];
}

/**
 * A pod is refitted when its break turns out longer or shorter, or a bid in it has expired, but never for a viewer
 * who has been given it. So whenever a pod could still change, the first answer is pinned.
 */
@Injectable()
export class PodPins implements BeforeApplicationShutdown {
  private readonly known = new LRUCache<string, number[]>({ max: 200_000 });
  private readonly writes = new Batcher<Pin, number[]>(
    { name: 'pod pins', spacingMs: 10, maxQueued: 100_000 },
    (pins) => this.store(pins),
  );

  constructor(
    private readonly database: Database,
    private readonly lateBids: LateBidResults,
  ) {}

  /** The decision's slots to play, in order. Only a refit has to wait for the database. */
  slotsFor(decision: Decision, channel: Channel, liveBreak: LiveBreak): number[] | Promise<number[]> {
    const nowMs = Date.now();
    const changed = needsRefit(decision, channel, liveBreak, nowMs);
    if (!changed && !mayNeedRefit(decision, liveBreak)) return decidedSlots(decision);

    const key = decisionKeyText(decision);
    const known = this.known.get(key);
    if (known) return known;
    const { sessionId, breakKey } = decision;
    const slots = changed ? refit(decision, channel, liveBreak, nowMs) : decidedSlots(decision);
    const pinned = this.writes.add({ sessionId, breakKey, slots }).then((first) => {
      this.known.set(key, first);
      this.lateBids.tell(channel.id, decision, first);
      return first;
    });
    // With no database to ask, a refitted pod is still better than none.
    const settled = pinned.catch(() => slots);
    if (changed) return settled;
    this.known.set(key, slots);
    return slots;
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.writes.drain();
  }

  /** Gives what each viewer was first pinned to, which may be another replica's answer. */
  private async store(pins: Pin[]): Promise<number[][]> {
    const rows = [...new Map(pins.toReversed().map((pin) => [decisionKeyText(pin), pin]))]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, pin]) => ({ ...pin, day: parseSessionId(pin.sessionId)?.day }));
    const stored = await this.database.query<Pin>(
      `INSERT INTO pod_pins AS pin (day, session_id, break_key, slots)
       SELECT * FROM json_to_recordset($1) AS new (day int, "sessionId" text, "breakKey" text, slots jsonb)
       ON CONFLICT (day, break_key, session_id) DO UPDATE SET slots = pin.slots
       RETURNING session_id AS "sessionId", break_key AS "breakKey", slots`,
      [JSON.stringify(rows)],
    );
    const first = new Map(stored.map((pin) => [decisionKeyText(pin), pin.slots]));
    return pins.map((pin) => first.get(decisionKeyText(pin)) ?? pin.slots);
  }
}
