import { Client } from 'pg';
import type { ScenarioRun } from './scenario-run';

const STATEMENTS = [
  `UPDATE ad_breaks SET state = 'DELETED' WHERE id = (
     SELECT min(ad_breaks.id) FROM ad_breaks JOIN channels ON channels.id = channel_id
     WHERE network = $1 AND asset_key = 'side-0')`,
  `INSERT INTO report_counts (line_id, period, metric, shard, value)
   SELECT line_id, period, metric, 99, CASE metric WHEN 'event:impression' THEN 1 ELSE -1 END
   FROM (
     SELECT DISTINCT ON (metric) line_id, period, metric FROM report_counts JOIN report_lines ON id = line_id
     WHERE network = $1 AND asset_key = 'main' AND metric IN ('event:impression', 'event:complete')
   ) counted`,
];

/**
 * Alters the database directly, so that one break and its cues are lost, one impression is counted twice, and one
 * beacon is lost. This shows that the rules can fail.
 */
export async function tamperWithDatabase({ cluster, fixtures }: ScenarioRun): Promise<void> {
  const client = new Client(cluster.postgres.url);
  await client.connect();
  try {
    for (const statement of STATEMENTS) await client.query(statement, [fixtures.network]);
  } finally {
    await client.end();
  }
}
