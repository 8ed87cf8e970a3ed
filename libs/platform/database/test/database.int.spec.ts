import { NestFactory } from '@nestjs/core';
import { Config, ConfigModule } from '#platform/config';
import { Database, DatabaseModule, DayPartitionManager, isTransient } from '#platform/database';
import { Health, TelemetryModule } from '#platform/telemetry';
import { createTestDatabase } from '../../../../test/support/postgres';
import { eventually } from '../../../../test/support/wait';

let server, database;

beforeAll(async () => {
  server = await createTestDatabase();
  database = new Database(server.url);
  await database.query('CREATE TABLE notes (id int PRIMARY KEY)');
});
afterAll(async () => {
  await database.close();
  await server.drop();
});

const failureOf = (work) =>
  work.then(
    () => undefined,
    (error) => error,
  );

describe.each(['transaction', 'sqlTransaction'])('%s', (kind) => {
  beforeEach(() => database.query('TRUNCATE notes'));

  it('commits, and is unseen until then', async () => {
    const seenOutside = await database[kind](async (sql) => {
      await sql.query('INSERT INTO notes SELECT unnest($1::int[])', [[1, 2]]);
      expect(await sql.query('SELECT count(*) FROM notes')).toEqual([{ count: 2n }]);
      return database.query('SELECT * FROM notes');
    });
    expect(seenOutside).toEqual([]);
    expect(await database.query('SELECT count(*) FROM notes')).toEqual([{ count: 2n }]);
  });

  it('rolls back on a faulty statement, which is not transient', async () => {
    const error = await failureOf(
      database[kind](async (sql) => {
        await sql.query('INSERT INTO notes VALUES (1)');
        await sql.query('INSERT INTO notes VALUES (1)');
      }),
    );
    expect(error.message).toMatch(/duplicate key|unique/i);
    expect(isTransient(error)).toBe(false);
    expect(await database.query('SELECT * FROM notes')).toEqual([]);
  });

  it('fails as transient when its connection is cut, and the pool carries on', async () => {
    const error = await failureOf(
      database[kind](async (sql) => {
        const [{ pid }] = await sql.query('SELECT pg_backend_pid() AS pid');
        await database.query('SELECT pg_terminate_backend($1, 20000)', [pid]);
        await sql.query('INSERT INTO notes VALUES (1)');
      }),
    );
    expect(isTransient(error)).toBe(true);
    expect(await database[kind]((sql) => sql.query('SELECT * FROM notes'))).toEqual([]);
  });

  it('does not report a commit when an error was swallowed', async () => {
    const work = database[kind](async (sql) => {
      await sql.query('INSERT INTO notes VALUES (1)');
      await failureOf(sql.query('SELECT 1 / 0'));
    });
    await expect(work).rejects.toThrow('rolled back');
  });
});

describe('Database', () => {
  it('rolls back models and raw SQL together', async () => {
    const work = database.transaction(async (transaction) => {
      await transaction.exchangeCallKey.create({ data: { key: crypto.randomUUID(), expiresAt: new Date() } });
      expect(await transaction.query('SELECT key FROM exchange_calls_keys')).toHaveLength(1);
      throw new Error('changed my mind');
    });
    await expect(work).rejects.toThrow('changed my mind');
    expect(await database.exchangeCallKey.count()).toBe(0);
  });

  it('has the server limit statements and idle transactions', async () => {
    const settings = await database.query(
      `SELECT current_setting('statement_timeout') AS statement, current_setting('TimeZone') AS zone,
              current_setting('idle_in_transaction_session_timeout') AS idle`,
    );
    expect(settings).toEqual([{ statement: '30s', idle: '15s', zone: 'UTC' }]);
  });

  it('under Nest is migrated, reports its health, and serves others while they shut down', async () => {
    const blank = await createTestDatabase({ migrated: false });
    let countAtShutdown;
    const drainer = {
      provide: 'drainer',
      inject: [Database],
      useFactory: (injected) => ({
        beforeApplicationShutdown: async () => (countAtShutdown = await injected.exchangeCall.count()),
      }),
    };
    const imports = [ConfigModule.forRoot(new Config({}, { databaseUrl: blank.url })), TelemetryModule, DatabaseModule];
    const root = { module: class Root {}, imports, providers: [drainer] };
    const app = await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
    const health = app.get(Health);
    await eventually(async () => expect((await health.report()).checks).toEqual({ database: 'ok' }));
    await app.close();
    expect(countAtShutdown).toBe(0);
    expect((await health.report()).checks).toEqual({ database: 'not reachable' });
    await blank.drop();
  });
});

describe('DayPartitionManager', () => {
  let partitions;
  const insert = (sql, day) => sql.query('INSERT INTO hits (day, id) VALUES ($1, 1)', [day]);

  beforeEach(async () => {
    partitions = new DayPartitionManager(database);
    await database.query('DROP TABLE IF EXISTS hits');
    await database.query(`CREATE TABLE hits (
      day int, id int CHECK (id > 0), serial bigint GENERATED ALWAYS AS IDENTITY, PRIMARY KEY (day, id)
    ) PARTITION BY LIST (day)`);
  });

  it('makes exactly the days asked for, with their keys, when replicas race', async () => {
    await Promise.all([1, 2, 3].map(() => partitions.ensure('hits', 9, 11)));
    for (const day of [9, 10, 11]) await insert(database, day);
    await expect(insert(database, 12)).rejects.toThrow('no partition');
    await expect(insert(database, 10)).rejects.toThrow('duplicate key');
  });

  it('drops only earlier days', async () => {
    await partitions.ensure('hits', 8, 10);
    for (const day of [8, 9, 10]) await insert(database, day);
    await Promise.all([partitions.dropBefore('hits', 10), partitions.dropBefore('hits', 10)]);
    expect(await database.query('SELECT day FROM hits')).toEqual([{ day: 10 }]);
  });

  it('adds days beside an open transaction, and puts off dropping until it ends', async () => {
    await partitions.ensure('hits', 9, 10);
    await database.sqlTransaction(async (sql) => {
      await insert(sql, 10);
      await partitions.ensure('hits', 11, 11);
      expect(await partitions.dropBefore('hits', 10)).toEqual([]);
    });
    await insert(database, 11);
    expect(await partitions.dropBefore('hits', 10)).toEqual([9]);
  });

  it('refuses milliseconds given as days', async () => {
    await expect(partitions.ensure('hits', 0, Date.now())).rejects.toThrow('at most 400');
  });
});
