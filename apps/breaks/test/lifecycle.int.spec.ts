import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { eventually } from '../../../test/support/wait';
import { followFeed } from './feed-client';
import { cueOut, inSeconds, newChannel } from './fixtures';
import { runSql } from './run-sql';

const folder = mkdtempSync(join(tmpdir(), 'breakwater-config-'));
const configFile = join(folder, 'channels.yaml');
let api: Breakwater;

beforeAll(async () => {
  writeFileSync(configFile, 'channels:\n  - network: 6062\n    assetKey: final\n    hmacKey: hush\n    floorCpm: 2\n');
  api = await startBreakwater({ env: { BREAKWATER_CONFIG: configFile } });
});
afterAll(async () => {
  await api.stop();
  rmSync(folder, { recursive: true });
});

it('allows a channel 500 pending breaks, and 300 unannounced ones in a minute', async () => {
  const fill = ({ id }, count, state, origin, detectedAt) =>
    runSql(
      api,
      `INSERT INTO ad_breaks (channel_id, ad_break_id, state, origin, detected_at, start_at, end_at, expected_duration_ms)
       SELECT $1, n, $3, $4, $5, $5, $5, 1 FROM generate_series(1, $2::int) AS n`,
      [id, count, state, origin, detectedAt],
    );
  const [planned, flooded] = [await newChannel(api), await newChannel(api)];
  await fill(planned, 499, 'DECISIONED', 'api', null);
  await planned.announce('last');
  await expect(planned.announce('over')).rejects.toThrow('at most 500 pending breaks');

  await fill(flooded, 299, 'COMPLETE', 'cue', new Date());
  for (const id of [1, 2]) await flooded.cue(cueOut(id, 30));
  expect((await flooded.breaks()).at(-1).servedBreak.scte35CueOut).toBe(cueOut(1, 30));
});

it('ends feeds when it stops, and at the next start advances due breaks, prunes the feed and leaves configured channels as they are', async () => {
  const channel = await newChannel(api);
  await channel.announce('b', { expectedStartTime: inSeconds(62) });
  const feed = await followFeed(api, 'tv');
  const [product] = api.processes;
  expect(await product!.kill('SIGTERM')).toBe(0);
  expect(await feed.ended).toBe('ended');

  const ages = "SELECT DISTINCT at > now() - interval '1 day' AS fresh FROM feed_events ORDER BY 1";
  await runSql(api, "UPDATE feed_events SET at = at - interval '25 hours' WHERE id = 1");
  expect(await runSql(api, ages)).toEqual([{ fresh: false }, { fresh: true }]);

  await product!.start();
  await eventually(async () => expect(await runSql(api, ages)).toEqual([{ fresh: true }]));
  await eventually(async () => expect((await channel.get('b')).state).toBe('DECISIONED'));
  expect(await api.ok('GET', '/v1/networks/6062/channels/final')).toMatchObject({
    revision: 1,
    floorCpm: 2,
    hmacKeySet: true,
  });
  expect((await api.ok('GET', '/v1/networks/6062/audit')).entries).toMatchObject([{ keyId: 'config' }]);
});
