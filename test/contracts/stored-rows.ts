import { SHARED_TABLES } from '#domain/shared-tables';
import { withClient } from '../releases/upgrade/database';

/** These columns hold JSON as text, which the driver does not parse. */
const JSON_TEXT = new Set(['pod', 'ad_values', 'body', 'later_hls', 'cut', 'timeline']);
/** The driver gives these 64-bit columns as text. */
const BIG_INTEGERS = new Set(['delivered', 'reserved', 'time_ms']);

function decode([column, value]) {
  if (value !== null && JSON_TEXT.has(column)) return [column, JSON.parse(value)];
  return [column, BIG_INTEGERS.has(column) ? Number(value) : value];
}

/** Expects each shared table's rows to fit its contract, and returns the names of the contracts that had no row. */
export function expectRowsToFitContracts(databaseUrl) {
  return withClient(databaseUrl, async (client) => {
    const empty = [];
    for (const [name, { table, row: schema }] of Object.entries(SHARED_TABLES)) {
      const { rows } = await client.query(`SELECT ${Object.keys(schema.shape).join()} FROM ${table} LIMIT 500`);
      if (rows.length === 0) empty.push(name);
      for (const stored of rows) {
        const row = Object.fromEntries(Object.entries(stored).map(decode));
        const { data, error } = schema.safeParse(row);
        // Parsing drops any field that the schema does not declare, and then the row no longer matches.
        expect({ name, issues: error?.issues, row: data }).toMatchObject({ name, issues: undefined, row });
      }
    }
    return empty;
  });
}
