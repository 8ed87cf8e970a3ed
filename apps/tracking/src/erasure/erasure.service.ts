import { Injectable } from '@nestjs/common';
import { DAY_MS, HOUR_MS } from '#basics/units';
import { BEACON_LIFE_MS } from '#domain/beacons';
import { MAX_SESSION_MS, parseSessionId } from '#domain/sessions';
import { JobScheduler } from '#platform/jobs';
import { HeldEventRepository } from '../counting/held-event.repository';
import { RawEventRepository } from '../counting/raw-event.repository';
import { ErasedViewerRepository } from '../erased-viewers/erased-viewer.repository';
import { Counts } from '../rollups/counts';
import { RollupRepository } from '../rollups/rollup.repository';
import { TrackersService } from '../trackers/trackers.service';

/** An erasure is remembered until a day after the session's last beacon URL can have expired. */
const REMEMBER_MS = MAX_SESSION_MS + BEACON_LIFE_MS + DAY_MS;

/**
 * Removes all that ties this service's rows to a viewer. The counted events are kept without the session's id, so that
 * totals and recounts stay true.
 */
@Injectable()
export class ErasureService {
  constructor(
    private readonly erasedViewers: ErasedViewerRepository,
    private readonly rawEvents: RawEventRepository,
    private readonly heldEvents: HeldEventRepository,
    private readonly trackers: TrackersService,
    private readonly rollups: RollupRepository,
    jobs: JobScheduler,
  ) {
    jobs.every(HOUR_MS, 'expiry of erasure records', () =>
      erasedViewers.deleteErasedBefore(new Date(Date.now() - REMEMBER_MS)),
    );
  }

  async erase(sessionIds: string[]): Promise<void> {
    await this.erasedViewers.markErased(sessionIds);
    await this.rollups.transaction(async (sql) => {
      const counts = new Counts();
      // Held events go first. Deleting them waits for any release that is under way, so the later steps see its rows.
      const dropped = await this.heldEvents.deleteForSessions(sql, sessionIds);
      for (const event of dropped) counts.add(event, 'heldEvents', -1);
      await this.trackers.cancel(sql, sessionIds, counts);
      const sessions = sessionIds.flatMap((id) => parseSessionId(id) ?? []);
      for (const session of sessions) await this.rawEvents.anonymize(sql, session);
      await this.rollups.add(sql, counts);
    });
  }
}
