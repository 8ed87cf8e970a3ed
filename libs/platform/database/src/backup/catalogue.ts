import { type Client, escapeIdentifier } from 'pg';
import type { Manifest, Table } from './archive';

interface TableRow {
  name: string;
  columns: string[];
  parent: string | null;
  references: string[];
}

/** Lists the tables that hold rows, which means partitions and not their parents. */
const TABLES = `
  SELECT relname AS name,
    ARRAY(SELECT attname::text FROM pg_attribute
          WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns,
    (SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = t.oid) AS parent,
    ARRAY(SELECT confrelid::regclass::text FROM pg_constraint
          WHERE conrelid = t.oid AND contype = 'f' AND confrelid <> t.oid) AS "references"
  FROM pg_class t
  WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND relname <> '_prisma_migrations'
  ORDER BY relname`;

export const copyTarget = ({ name, columns }: Table): string =>
  `${escapeIdentifier(name)} (${columns.map(escapeIdentifier).join(', ')})`;

/** Lists the tables in an order in which they can be loaded: each comes after those that it refers to. */
export async function listTables(client: Client): Promise<Table[]> {
  const { rows } = await client.query<TableRow>(TABLES);
  const ordered = new Set<TableRow>();
  const place = (row: TableRow): void => {
    for (const other of rows) if (row.references.includes(other.name)) place(other);
    ordered.add(row);
  };
  rows.forEach(place);
  return [...ordered].map(({ name, columns, parent }) => ({
    name,
    columns,
    partition: parent ? { of: parent, day: Number(name.slice(`${parent}_d`.length)) } : undefined,
  }));
}

export async function listSequences(client: Client): Promise<Manifest['sequences']> {
  const { rows } = await client.query<{ name: string; value: string }>(
    `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
     WHERE schemaname = current_schema() AND last_value IS NOT NULL`,
  );
  return rows;
}

export async function isMigrated(client: Client): Promise<boolean> {
  const { rowCount } = await client.query(`SELECT WHERE to_regclass('_prisma_migrations') IS NOT NULL`);
  return rowCount === 1;
}
