import { exec } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ApiClient } from '../support/api-client';
import { runBreakwater } from '../support/command';
import { freePort } from '../support/loopback';
import { ProductProcess } from '../support/product-process';
import { adminKeyIn, CLI, preloading } from '../support/project';
import { eventually } from '../support/wait';

const CHANNEL = '/v1/networks/demo/channels/simulated';
const RESULT = /^(break-[\d-]+): (\d+) viewers, (\d+) decided ahead, \d+% filled, (\d+) impressions counted/m;

const folder = mkdtempSync(join(tmpdir(), 'breakwater-demo-'));
const dataDir = join(folder, 'data');
let server, api;
afterAll(async () => {
  await server.kill('SIGTERM');
  rmSync(folder, { recursive: true, force: true });
});

async function serve(flags, env = {}) {
  server = new ProductProcess(['all'], await freePort(), [CLI, 'serve', '--data-dir', dataDir, ...flags], env);
  await server.start();
  api = new ApiClient(server.url, adminKeyIn(dataDir));
}

const printed = (pattern) =>
  eventually(() => {
    expect(server.output).toMatch(pattern);
    return pattern.exec(server.output);
  }, 120_000);

it('prints how to sign in, and decides, serves and counts a first break', async () => {
  await serve(['--demo']);
  const [, adBreakId, viewers, prefetched, impressions] = await printed(RESULT);
  expect(server.output).toContain(`${server.url}/#key=${api.adminKey}`);
  expect(server.output).not.toContain('"level":"info"');
  expect(await api.ok('GET', CHANNEL)).toMatchObject({ simulated: true, displayName: expect.stringMatching(/Simul/) });

  const report = await api.ok('GET', `${CHANNEL}/breaks/${adBreakId}/report`);
  expect(Number(viewers)).toBeGreaterThan(150);
  expect(Math.min(prefetched, impressions, report.revenueMicros)).toBeGreaterThan(0);
  expect(report.viewers).toBe(Number(viewers));
  expect(report.events.impression).toBeGreaterThanOrEqual(Number(impressions));
  expect(report.sources.map(({ sourceKind }) => sourceKind)).toEqual(
    expect.arrayContaining(['adServer', 'bidder', 'campaign']),
  );
});

it('prints curl commands that work, and matches the announcement, the cue and the marker to one break', async () => {
  const pasted = async (pattern) => (await promisify(exec)((await printed(pattern))[1])).stdout;
  expect(await pasted(/Ads +(curl .*)/)).toContain('<AdTitle>');
  expect(JSON.parse(await pasted(/Breaks +(curl .*)/)).breaks).toHaveLength(1);
  await eventually(async () => {
    const { breaks } = await api.ok('GET', `${CHANNEL}/breaks`);
    expect(breaks.at(-1).carriers.toSorted()).toEqual(['hls', 'rest']);
    expect(breaks.filter(({ origin }) => origin !== 'api')).toEqual([]);
  });
});

it('starts afresh after kill -9, and runs without video when there is no ffmpeg', async () => {
  await server.kill('SIGKILL');
  // This simulates a platform for which the npm package has no ffmpeg.
  const preload = join(folder, 'no-ffmpeg.cjs');
  const packageFile = JSON.stringify(require.resolve('@ffmpeg-installer/ffmpeg'));
  writeFileSync(preload, `require.cache[${packageFile}] = { loaded: true, exports: { path: 'no-such-ffmpeg' } };`);
  writeFileSync(join(folder, 'ffmpeg'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  await serve(['--demo'], { ...preloading(preload), PATH: `${folder}:${process.env.PATH}` });

  const [, adBreakId, viewers, , impressions] = await printed(RESULT);
  expect(server.output).toContain('no ffmpeg was found');
  expect(Number(viewers)).toBeLessThan(250);
  expect(Number(impressions)).toBeGreaterThan(0);
  expect((await api.ok('GET', `${CHANNEL}/breaks`)).breaks.at(-1).adBreakId).toBe(adBreakId);
});

it('stops at Ctrl-C, and leaves nothing simulated for a later plain start', async () => {
  expect(await server.kill('SIGINT')).toBe(0);
  expect(server.output).not.toContain('failed:');
  await serve([]);
  expect((await api.ok('GET', '/v1/networks/demo/channels')).channels).toEqual([]);
  expect((await api.ok('GET', '/v1/networks/demo/campaigns')).campaigns).toEqual([]);
});

it("refuses --only, and will not replace a channel of the operator's own", async () => {
  await api.ok('PUT', CHANNEL, { displayName: 'Mine' });
  await server.kill('SIGTERM');
  const failureOf = async (...flags) => {
    const { code, stderr } = await runBreakwater(['serve', '--demo', '--port', '0', '--data-dir', dataDir, ...flags]);
    return `${code} ${stderr.trim()}`;
  };
  expect(await failureOf('--only', 'breaks')).toMatch(/^2 .*leave out --only$/);
  expect(await failureOf()).toMatch(/^1 .*is not marked simulated.*$/);
});
