import { Database, isTransient } from '#platform/database';
import { PrivatePostgres } from '../../../../test/support/private-postgres';
import { eventually } from '../../../../test/support/wait';

let server, database;
beforeAll(async () => {
  server = await PrivatePostgres.start();
  database = new Database(server.url, 2);
});
afterAll(async () => {
  await server.stop();
  await database.close();
});

const failureOf = (work) => work.then(undefined, (error) => error);

it('lets slow queries run on, even when they take every connection', async () => {
  const slow = () => database.query('SELECT 1 AS one FROM pg_sleep(4)');
  expect(await Promise.all([slow(), slow()])).toEqual([[{ one: 1 }], [{ one: 1 }]]);
});

it('fails running, queued and new work as transient while the server is frozen, and carries on after', async () => {
  server.freeze();
  const waiting = [
    database.query('SELECT'),
    database.sqlTransaction((sql) => sql.query('SELECT')),
    database.query('SELECT'),
  ];
  for (const error of [...(await Promise.all(waiting.map(failureOf))), await failureOf(database.query('SELECT'))]) {
    expect(error.message).toBe('The database has stopped answering');
    expect(isTransient(error)).toBe(true);
  }
  expect(isTransient(await failureOf(database.$queryRaw`SELECT 1`))).toBe(true);
  expect(isTransient(await failureOf(database.transaction((sql) => sql.query('SELECT'))))).toBe(true);
  server.thaw();
  expect(await eventually(() => database.query('SELECT 1 AS one'))).toEqual([{ one: 1 }]);
});

it('fails as transient after the server has crashed, and finds what was committed once it is back', async () => {
  await database.query('CREATE TABLE notes AS SELECT 1 AS id');
  await server.crash();
  expect(isTransient(await failureOf(database.query('SELECT')))).toBe(true);
  await server.restart();
  expect(await database.query('SELECT * FROM notes')).toEqual([{ id: 1 }]);
});
