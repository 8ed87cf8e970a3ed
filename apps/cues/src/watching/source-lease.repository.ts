import { Injectable } from '@nestjs/common';
import { toStorableJson } from '#basics/text';
import { REPLICA_ID } from '#platform/bus';
import { Database } from '#platform/database';
import type { CueSource } from './cue-source';
import { type SourceHealth, STARTING_HEALTH, WATCH_STATES } from './source-health';

/** How long a source goes unwatched when its replica dies. */
const LEASE_SECONDS = 5;

/** Records which replica watches which source. Times are the database's, so that replicas' clocks do not matter. */
@Injectable()
export class SourceLeaseRepository {
  constructor(private readonly database: Database) {}

  /**
   * Renews this replica's leases, and stores each source's health. It also takes any lease that has run out, or whose
   * holder reports a worse state. Returns the fingerprints of the sources that this replica now holds.
   */
  async acquire(sources: (CueSource & { health?: SourceHealth })[]): Promise<Set<string>> {
    if (sources.length === 0) return new Set();
    const rows = sources.map(({ channelId, carrier, fingerprint, health = STARTING_HEALTH }) => ({
      channel_id: channelId,
      carrier,
      fingerprint,
      health,
    }));
    const held = await this.database.query<{ fingerprint: string }>(
      `INSERT INTO cue_sources AS held (channel_id, carrier, holder, lease_until, fingerprint, state, health)
       SELECT channel_id, carrier, $2, now() + make_interval(secs => $3), fingerprint, health ->> 'state', health
       FROM jsonb_to_recordset($1) AS source (channel_id int, carrier text, fingerprint text, health jsonb)
       ORDER BY channel_id, carrier
       ON CONFLICT (channel_id, carrier) DO UPDATE
       SET (holder, lease_until, fingerprint, state, health) =
           (excluded.holder, excluded.lease_until, excluded.fingerprint, excluded.state, excluded.health)
       WHERE held.holder = $2 OR held.lease_until < now()
          OR array_position($4::text[], excluded.state) > array_position($4::text[], held.state)
       RETURNING fingerprint`,
      [toStorableJson(rows), REPLICA_ID, LEASE_SECONDS, WATCH_STATES],
    );
    return new Set(held.map(({ fingerprint }) => fingerprint));
  }

  async releaseAll(): Promise<void> {
    await this.database.cueSource.deleteMany({ where: { holder: REPLICA_ID } });
  }

  /** Deletes the rows of sources that no channel has any more, whose leases ran out over a day ago. */
  async prune(): Promise<void> {
    await this.database.query("DELETE FROM cue_sources WHERE lease_until < now() - interval '1 day'");
  }

  /** Returns the health that the source's holder last stored, and whether its lease is still live. */
  async findHealth(source: CueSource): Promise<{ health: SourceHealth; live: boolean } | undefined> {
    const [row] = await this.database.query<{ health: SourceHealth; live: boolean }>(
      `SELECT health, lease_until > now() AS live FROM cue_sources
       WHERE channel_id = $1 AND carrier = $2 AND fingerprint = $3`,
      [source.channelId, source.carrier, source.fingerprint],
    );
    return row;
  }
}
