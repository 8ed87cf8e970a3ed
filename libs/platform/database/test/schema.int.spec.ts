import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Database } from '#platform/database';
import { createTestDatabase } from '../../../../test/support/postgres';

const SCHEMA = join(__dirname, '../../../../prisma/schema');

const SCALARS = {
  String: 'text',
  Boolean: 'bool',
  Int: 'int4',
  BigInt: 'int8',
  Float: 'float8',
  Decimal: 'numeric',
  DateTime: 'timestamp',
  Json: 'jsonb',
  Bytes: 'bytea',
};
const NATIVE = {
  Char: 'bpchar',
  SmallInt: 'int2',
  Integer: 'int4',
  BigInt: 'int8',
  Real: 'float4',
  DoublePrecision: 'float8',
  Decimal: 'numeric',
  Boolean: 'bool',
};

/** Each column as `table.column type`, with `[]` for a list and `?` where it may be null. */
function declaredColumns(schema) {
  const blocks = [...schema.replace(/^\s*\/\/.*$/gm, '').matchAll(/^(model|enum) (\w+) \{([^]*?)^\}/gm)].map(
    ([, kind, name, body]) => ({ kind, name, body, sqlName: /@@map\("(\w+)"\)/.exec(body)?.[1] ?? name }),
  );
  const columnsOf = ({ body, sqlName }) =>
    [...body.matchAll(/^ +(\w+) +(\w+)(?:\("(.*?)"\))?(\[\]|\?)?(.*)$/gm)].flatMap((match) => {
      const [, field, type, unsupported, modifier = '', attributes] = match;
      const named = blocks.find(({ name }) => name === type);
      if (named?.kind === 'model') return [];
      const native = /@db\.(\w+)/.exec(attributes)?.[1];
      const sqlType = unsupported ?? named?.sqlName ?? NATIVE[native] ?? native?.toLowerCase() ?? SCALARS[type];
      return [`${sqlName}.${/@map\("(\w+)"\)/.exec(attributes)?.[1] ?? field} ${sqlType}${modifier}`];
    });
  return blocks.filter(({ kind }) => kind === 'model').flatMap(columnsOf);
}

async function actualColumns(database) {
  const rows = await database.query(
    `SELECT relname, attname, typname, attnotnull FROM pg_attribute
     JOIN pg_class ON pg_class.oid = attrelid JOIN pg_type ON pg_type.oid = atttypid
     WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition
       AND attnum > 0 AND NOT attisdropped AND relname <> '_prisma_migrations'`,
  );
  return rows.map(({ relname, attname, typname, attnotnull }) => {
    // Prisma cannot say whether a list may be null.
    const type = typname.startsWith('_') ? `${typname.slice(1)}[]` : `${typname}${attnotnull ? '' : '?'}`;
    return `${relname}.${attname} ${type}`;
  });
}

describe('the Prisma schema and the migrations', () => {
  const declared = declaredColumns(
    readdirSync(SCHEMA)
      .map((name) => readFileSync(join(SCHEMA, name), 'utf8'))
      .join('\n'),
  );
  let server, database;

  async function differences(sql) {
    const actual = await actualColumns(sql);
    return {
      onlyInSchema: declared.filter((column) => !actual.includes(column)),
      onlyInDatabase: actual.filter((column) => !declared.includes(column)),
    };
  }

  beforeAll(async () => {
    server = await createTestDatabase();
    database = new Database(server.url);
  });
  afterAll(async () => {
    await database.close();
    await server.drop();
  });

  it('agree on every table, column, type and nullability', async () => {
    expect(await differences(database)).toEqual({ onlyInSchema: [], onlyInDatabase: [] });
  });

  it('are seen to differ once the database drifts', async () => {
    await database.query('ALTER TABLE exchange_calls ALTER tag DROP NOT NULL, ALTER attempts TYPE bigint');
    const { onlyInSchema, onlyInDatabase } = await differences(database);
    expect(onlyInSchema).toEqual(expect.arrayContaining(['exchange_calls.tag text', 'exchange_calls.attempts int4']));
    expect(onlyInDatabase).toEqual(
      expect.arrayContaining(['exchange_calls.tag text?', 'exchange_calls.attempts int8']),
    );
  });
});
