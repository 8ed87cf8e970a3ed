import { Injectable } from '@nestjs/common';
import type { SessionRef } from '#beacons';
import { Database } from '#database';
import { Batcher, groupBy } from '#flow';
import { type DecisionKey, decisionKeyText } from '#readers';
import { FixedPod, type PodRecord } from './fixed-pod';

type Row = DecisionKey & { pod: string };

const COLUMNS = 'session_id AS "sessionId", break_key AS "breakKey", pod';

const toPod = ({ sessionId, breakKey, pod }: Row): FixedPod =>
  new FixedPod(sessionId, breakKey, JSON.parse(pod) as PodRecord);

@Injectable()
export class PodRepository {
  private readonly reads = new Batcher({ name: 'HLS pod reads', concurrency: 2 }, (refs: SessionRef[]) =>
    this.read(refs),
  );
  private readonly writes = new Batcher({ name: 'new HLS pods', concurrency: 2 }, (rows: (Row & { day: number })[]) =>
    this.write(rows),
  );

  constructor(private readonly database: Database) {}

  /** All of a viewer's pods, oldest first. */
  async ofSession(ref: SessionRef): Promise<FixedPod[]> {
    return (await this.reads.add(ref)).map(toPod).sort((a, b) => a.record.fixedMs - b.record.fixedMs);
  }

  /** The first pod for a viewer and break stands, and comes back. It may be another replica's. */
  async fix({ id: sessionId, day }: SessionRef, breakKey: string, record: PodRecord) {
    const ours = { day, sessionId, breakKey, pod: JSON.stringify(record) };
    const first = await this.writes.add(ours);
    const isNew = first.pod === ours.pod;
    return { pod: isNew ? new FixedPod(sessionId, breakKey, record) : toPod(first), isNew };
  }

  private async read(refs: SessionRef[]): Promise<Row[][]> {
    const rows = await this.database.query<Row>(
      `SELECT ${COLUMNS} FROM hls_pods WHERE day = ANY($1) AND session_id = ANY($2)`,
      [[...new Set(refs.map(({ day }) => day))], refs.map(({ id }) => id)],
    );
    const bySession = groupBy(rows, ({ sessionId }) => sessionId);
    return refs.map(({ id }) => bySession.get(id) ?? []);
  }

  private async write(pods: (Row & { day: number })[]): Promise<Row[]> {
    // In one order everywhere, so that two replicas with the same viewers cannot deadlock.
    const rows = await this.database.query<Row>(
      `INSERT INTO hls_pods AS old (day, session_id, break_key, pod)
       SELECT DISTINCT ON ("sessionId", "breakKey") * FROM json_to_recordset($1)
         AS new (day int, "sessionId" text, "breakKey" text, pod text) ORDER BY "sessionId", "breakKey"
       ON CONFLICT (day, session_id, break_key) DO UPDATE SET pod = old.pod RETURNING ${COLUMNS}`,
      [JSON.stringify(pods)],
    );
    const first = new Map(rows.map((row) => [decisionKeyText(row), row]));
    return pods.map((pod) => first.get(decisionKeyText(pod)) ?? pod);
  }
}
