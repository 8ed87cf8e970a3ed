import { randomBytes } from 'node:crypto';
import { Client } from 'pg';

export interface PlantedLetter {
  topic?: string;
  group?: string;
  record?: string;
  daysAgo?: number;
}

/** Inserts a dead letter as an earlier failure would have, and returns its id. The bus's own tests make real ones. */
export async function plantDeadLetter(databaseUrl: string, letter: PlantedLetter = {}): Promise<string> {
  const { topic = 'cue.detected', group = 'breaks', record = '{"cut', daysAgo = 0 } = letter;
  const id = randomBytes(16).toString('hex');
  const client = new Client(databaseUrl);
  await client.connect();
  await client
    .query(
      `INSERT INTO dead_letters (id, topic, consumer_group, key, record, reason, failed_at)
       VALUES ($1, $2, $3, '1', $4, E'it\\nfailed', now() - make_interval(days => $5))`,
      [id, topic, group, Buffer.from(record), daysAgo],
    )
    .finally(() => client.end());
  return id;
}
