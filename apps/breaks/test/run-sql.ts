import { Client } from 'pg';
import type { Breakwater } from '../../../test/support/breakwater';

/** Runs one statement on a running Breakwater's database, and returns its rows. */
export async function runSql({ databaseUrl }: Breakwater, text: string, values: unknown[] = []) {
  const client = new Client(databaseUrl);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}
