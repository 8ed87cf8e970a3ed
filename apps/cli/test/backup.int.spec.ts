import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Client } from 'pg';
import { readSecrets } from '#platform/config';
import { adsIn, beaconOf, vastOf } from '../../../test/support/ads';
import { ApiClient } from '../../../test/support/api-client';
import { runBreakwater } from '../../../test/support/command';
import { freePort, startPartner } from '../../../test/support/loopback';
import { createTestDatabase } from '../../../test/support/postgres';
import { ProductProcess } from '../../../test/support/product-process';
import { CLI } from '../../../test/support/project';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

const folder = mkdtempSync(join(tmpdir(), 'breakwater-backup-'));
const at = (name) => join(folder, name);
const run = (args, env?) => runBreakwater(args, { cwd: folder, env });

let server, partner, api, channel, viewers, pods, report, reader, taken;
beforeAll(async () => {
  partner = await startPartner();
  partner.on('/vast', () => vastOf({ id: 'Caf\u00e9 \\ \u2028 "ad"', seconds: 30, cpm: 20 }));
  server = new ProductProcess(['all'], await freePort(), [CLI, 'serve'], { BREAKWATER_DATA_DIR: at('live') });
  await server.start();
  api = new ApiClient(server.url, readSecrets(at('live')).adminKey);
  channel = await TestChannel.create(api, {
    adServers: [{ id: 'direct', url: `${partner.url}/vast`, timeout: '10s' }],
  });
  reader = (await api.ok('POST', '/v1/networks/net/keys', { role: 'reader' })).key;
  viewers = await channel.openSessions(30);
  await channel.announce('b', 2_500, { expectedDuration: '600s' });
  await channel.untilDecided('b', 30);
  pods = await Promise.all(viewers.map((viewer) => channel.vast(viewer, 'b')));
  for (const pod of pods.slice(0, 10)) await api.ok('GET', beaconOf(adsIn(pod)[0], 'impression'));
  await eventually(async () => expect((report = await channel.report('b')).events.impression).toBe(10));

  const busy = await TestChannel.create(api);
  let writing = true;
  const traffic = (async () => {
    while (writing) await busy.openSession();
  })();
  taken = await run(['backup', 'running.backup', '--data-dir', 'live']);
  writing = false;
  await traffic;
  await server.kill('SIGTERM');
});
afterAll(async () => {
  await Promise.all([server.kill('SIGTERM'), partner.close()]);
  rmSync(folder, { recursive: true, force: true });
});

async function expectSameInstallation(env) {
  await server.start(env);
  try {
    expect(await Promise.all(viewers.map((viewer) => channel.vast(viewer, 'b')))).toEqual(pods);
    expect((await api.request('GET', channel.path, { key: reader })).status).toBe(200);
    const { viewers: decided, fillRate, events } = report;
    expect(await channel.report('b')).toMatchObject({ viewers: decided, fillRate, events, revenueMicros: 200_000 });

    // A beacon that was counted stays counted, one that was not is still good, and new rows get new ids.
    for (const pod of pods.slice(9, 11)) await api.ok('GET', beaconOf(adsIn(pod)[0], 'impression'));
    await eventually(async () => expect((await channel.report('b')).events.impression).toBe(11));
    await (await TestChannel.create(api)).announce('next', 60_000);
  } finally {
    await server.kill('SIGTERM');
  }
}

it('restores a backup of a running instance into an empty folder, with the same pods, keys and report', async () => {
  expect(taken).toMatchObject({ code: 0 });
  expect(statSync(at('running.backup')).mode & 0o777).toBe(0o600);
  expect(await run(['restore', 'running.backup', '--data-dir', 'restored'])).toMatchObject({ code: 0 });
  await expectSameInstallation({ BREAKWATER_DATA_DIR: at('restored') });
});

it('moves a stopped instance to another PostgreSQL, and will not overwrite what is there', async () => {
  const database = await createTestDatabase({ migrated: false });
  const env = { DATABASE_URL: database.url, BREAKWATER_DATA_DIR: at('moved') };
  try {
    expect(await run(['backup', 'stopped.backup', '--data-dir', 'live'])).toMatchObject({ code: 0 });
    expect(await run(['restore', 'stopped.backup'], env)).toMatchObject({ code: 0 });
    const again = await run(['restore', 'stopped.backup'], env);
    expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining('already in use') });
    await expectSameInstallation(env);
  } finally {
    await database.drop();
  }
});

/** Writes a copy of the backup with its manifest changed, and returns the copy's name. */
function rewritten(name, change) {
  const bytes = gunzipSync(readFileSync(at('running.backup')));
  const start = bytes.indexOf('\n') + 1;
  const end = start + 4 + bytes.readUInt32BE(start);
  const manifest = Buffer.from(JSON.stringify(change(JSON.parse(bytes.toString('utf8', start + 4, end)))));
  bytes.writeUInt32BE(manifest.length, start);
  writeFileSync(at(name), gzipSync(Buffer.concat([bytes.subarray(0, start + 4), manifest, bytes.subarray(end)])));
  return name;
}

it('upgrades the backup of an older version as it restores it', async () => {
  const database = await createTestDatabase({ migrated: false });
  const client = new Client(database.url);
  try {
    // The backup is made to predate this table. The table is empty, so another can take its place in the file.
    const older = rewritten('older.backup', (manifest) => ({
      ...manifest,
      migrations: manifest.migrations.filter((name) => !name.endsWith('service_routes')),
      tables: manifest.tables.map((table) =>
        table.name === 'service_routes' ? manifest.tables.find(({ name }) => name === 'outbox') : table,
      ),
    }));
    expect(await run(['restore', older], { DATABASE_URL: database.url })).toMatchObject({ code: 0 });
    await client.connect();
    const counts =
      'SELECT (SELECT count(*) FROM service_routes) AS routes, (SELECT count(*) FROM channels) AS channels';
    expect((await client.query(counts)).rows).toEqual([{ routes: '0', channels: '2' }]);
  } finally {
    await client.end();
    await database.drop();
  }
});

it('leaves no installation behind when the backup turns out to be cut short', async () => {
  writeFileSync(at('cut.backup'), readFileSync(at('running.backup')).subarray(0, -20));
  const failed = await run(['restore', 'cut.backup', '--data-dir', 'cut']);
  expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('the backup is damaged') });
  expect(existsSync(at('cut')) ? readdirSync(at('cut')) : []).toEqual([]);
});

it.each([
  ['a folder in use', () => ['restore', 'running.backup', '--data-dir', 'live'], 2, /already holds an installation/],
  ['a file that is no backup', () => ['restore', 'live/secrets.json', '--data-dir', 'new'], 1, /not a backup/],
  ['a missing file', () => ['restore', 'nothing.backup', '--data-dir', 'new'], 1, /no such file/],
  [
    "a newer version's backup",
    () => [
      'restore',
      rewritten('newer.backup', (all) => ({ ...all, migrations: ['9999_later'] })),
      '--data-dir',
      'new',
    ],
    1,
    /newer version/,
  ],
  ['to overwrite a backup', () => ['backup', 'running.backup', '--data-dir', 'live'], 2, /already exists/],
  ['to back up an empty folder', () => ['backup', 'empty.backup', '--data-dir', 'new'], 2, /no database in/],
])('refuses %s in one line', async (_name, args, code, message) => {
  const result = await run(args());
  expect(result).toMatchObject({ code, stderr: expect.stringMatching(message) });
  expect(result.stderr).toMatch(/^breakwater: .*\n$/);
  expect(existsSync(at('new'))).toBe(false);
});
