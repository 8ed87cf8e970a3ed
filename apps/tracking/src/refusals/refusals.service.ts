import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { DAY_MS, epochDay } from '#basics/units';
import { Database } from '#platform/database';
import { Jobs } from '#platform/jobs';
import { counter, logger } from '#platform/telemetry';

const FLUSH_INTERVAL_MS = 2_000;
export const REFUSAL_DAYS = 90;

const counts = z.object({
  forged: z.int().describe('The signature was wrong, or made with a key that is no longer accepted.'),
  expired: z.int(),
  unknownEvent: z.int(),
  noDecision: z.int().describe('Acknowledged, but its decision had expired or been erased.'),
  calledOff: z.int().describe('Acknowledged, but its break had been cancelled or had expired.'),
});
type Reason = keyof z.output<typeof counts>;

export const refusalsSchema = z.object({ days: z.array(counts.extend({ day: z.iso.date() })) });

const log = logger('beacons');
const refusedTotal = counter('beacons_refused_total', 'Beacons that could not be counted', ['reason']);

/** Counts in memory and stores now and then, so that a flood from strangers costs no more writes than a trickle. */
@Injectable()
export class RefusalsService implements BeforeApplicationShutdown {
  private readonly unsaved = new Map<Reason, number>();

  constructor(
    private readonly database: Database,
    jobs: Jobs,
  ) {
    jobs.every(FLUSH_INTERVAL_MS, 'saving of refused beacons', () => this.flush());
  }

  add(reason: Reason): void {
    refusedTotal.inc({ reason });
    this.unsaved.set(reason, (this.unsaved.get(reason) ?? 0) + 1);
  }

  /** The days that had any, latest first. */
  async recent(): Promise<z.output<typeof refusalsSchema>> {
    const rows = await this.database.refusedBeacons.findMany({
      where: { day: { gt: epochDay(Date.now()) - REFUSAL_DAYS } },
      orderBy: { day: 'desc' },
    });
    const days = new Map<number, z.output<typeof counts>>();
    for (const { day, reason, count } of rows) {
      const known = days.get(day) ?? { forged: 0, expired: 0, unknownEvent: 0, noDecision: 0, calledOff: 0 };
      days.set(day, { ...known, [reason]: Number(count) });
    }
    return {
      days: [...days].map(([day, all]) => ({ day: new Date(day * DAY_MS).toISOString().slice(0, 10), ...all })),
    };
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.flush().catch((err: unknown) => log.warn({ err }, 'The last refused beacons could not be saved'));
  }

  private async flush(): Promise<void> {
    const saving = [...this.unsaved].filter(([, count]) => count > 0);
    if (saving.length === 0) return;
    await this.database.query(
      `INSERT INTO refused_beacons (day, reason, count) SELECT $1, * FROM unnest($2::text[], $3::bigint[]) ORDER BY 2
       ON CONFLICT (day, reason) DO UPDATE SET count = refused_beacons.count + excluded.count`,
      [epochDay(Date.now()), saving.map(([reason]) => reason), saving.map(([, count]) => count)],
    );
    for (const [reason, count] of saving) this.unsaved.set(reason, (this.unsaved.get(reason) ?? 0) - count);
  }
}
