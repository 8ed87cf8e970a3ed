import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startBreakwater } from '../../../test/support/breakwater';
import { freePort } from '../../../test/support/loopback';
import { cleanEnvironment, CLI } from '../../../test/support/project';
import { eventually } from '../../../test/support/wait';
import { Audience, Client, CREATIVES, Encoder, Operator, planBreak, readBeacons, SimulatedDemand } from '../src';

const SMALL = '--viewers 20 --notice 4s --rush 200ms --break 3s --patience 1m --connections 5'.split(' ');
const folder = mkdtempSync(join(tmpdir(), 'breakwater-rehearse-'));
let breakwater;
beforeAll(async () => (breakwater = await startBreakwater()));
afterAll(async () => {
  await breakwater.stop();
  rmSync(folder, { recursive: true, force: true });
});

function rehearse(args, env = {}) {
  let child;
  const ended = new Promise((resolve) => {
    const options = { cwd: folder, env: { ...cleanEnvironment(), ...env } };
    child = execFile(process.execPath, [CLI, 'rehearse', ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
  return Object.assign(ended, { child });
}

const against = (network) => ['--url', breakwater.url, '--key', breakwater.adminKey, '--network', network];
const channelsIn = async (network) => (await breakwater.ok('GET', `/v1/networks/${network}/channels`)).channels;
const reportOf = (name) => JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8'));

it('plays against a Breakwater of its own, with notice and without, and leaves only the reports', async () => {
  const temporary = join(folder, 'tmp');
  mkdirSync(temporary);
  const args = [...SMALL, '--beacons', '--bidders', '1', '--joining', '20%', '--leaving', '10%', '--min-full', '50%'];
  // The notice is long enough that a stall cannot take the whole of the prefetch window.
  args.push('--notice', '12s');
  // A real installation's settings must not reach the temporary one.
  const { code, stdout } = await rehearse(args, { TMPDIR: temporary, DATABASE_URL: 'postgresql://db.example/live' });
  expect({ code, stdout }).toEqual({ code: 0, stdout: expect.stringMatching(/With notice +Without notice[^]*Passed/) });

  const { withNotice, withoutNotice } = reportOf('rehearsal');
  expect(withoutNotice.viewers).toBe(22);
  expect(withNotice.viewers).toBeGreaterThanOrEqual(18);
  expect(withNotice.reported.decisions.prefetched).toBeGreaterThan(0);
  expect(withNotice.reported.impressions).toBeGreaterThanOrEqual(2 * (withNotice.pods.full - withNotice.fullButShort));
  expect(reportOf('rehearsal').plan.demandKind).toBe('field');
  expect(withNotice.beacons.acknowledged).toBe(6 * withNotice.reported.impressions);
  expect(withoutNotice.reported.decisions).toEqual({ prefetched: 0, justInTime: 22 });
  expect(withoutNotice.adServer.duringRush).toBeGreaterThan(0);
  expect(withoutNotice.adServer.calls).toBe(withoutNotice.adServer.duringRush);
  const html = readFileSync(join(folder, 'rehearsal.html'), 'utf8');
  expect(html.match(/<svg/g)).toHaveLength(5);
  expect(html).not.toMatch(/NaN|src=|href=|<script/);
  expect(readdirSync(temporary)).toEqual([]);
});

it.concurrent(
  'fails when the demand fails, even if house ads fill every pod, and removes its channel from a running Breakwater',
  async () => {
    const args = [...SMALL, ...against('failing'), '--failures', '100%', '--no-compare', '--out', 'deep/failing.html'];
    const mediaFiles = [{ url: 'https://cdn.example/promo.mp4', width: 640, height: 360 }];
    const house = { kind: 'house', creatives: [{ id: 'promo', duration: '3s', mediaFiles }] };
    await breakwater.ok('PUT', '/v1/networks/failing/campaigns/promo', house);
    const { code, stdout } = await rehearse([...args, '--demand', 'Plain']);
    expect({ code, stdout }).toEqual({
      code: 1,
      stdout: expect.stringContaining('Failed. With notice, 0% got a full pod'),
    });
    expect(reportOf('deep/failing')).toMatchObject({ passed: false, withNotice: { pods: { empty: 20 } } });
    expect(JSON.stringify(reportOf('deep/failing'))).not.toContain(breakwater.adminKey);
    expect(await channelsIn('failing')).toEqual([]);
  },
);

it.concurrent('says so when Breakwater cannot reach the demand', async () => {
  const wrongWay = ['--demand-listen', `127.0.0.1:${await freePort()}`];
  wrongWay.push('--demand-url', `http://127.0.0.1:${await freePort()}`);
  const { code, stdout } = await rehearse([...SMALL, ...against('lost'), ...wrongWay, '--no-compare', '--out', 'lost']);
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining('ad server was never called') });
});

it.concurrent('removes its channel when interrupted', async () => {
  const running = rehearse([...against('stopped'), '--viewers', '5', '--notice', '10m', '--out', 'stopped']);
  await eventually(async () => expect(await channelsIn('stopped')).toMatchObject([{ simulated: true }]), 120_000);
  running.child.kill('SIGINT');
  expect((await running).code).toBe(130);
  expect(await channelsIn('stopped')).toEqual([]);
  expect(existsSync(join(folder, 'stopped.json'))).toBe(false);
});

it.concurrent('names a wrong flag, key or address', async () => {
  const cases = [
    [['--viewers', 'many', '--leaving', '0.5'], 2, /--viewers must be a whole number .*--leaving .* % sign/],
    [['--demand', 'tidy'], 2, /--demand must be field or plain/],
    [['--rush', '1m'], 2, /--rush must not be longer than --break/],
    [['--url', 'https://bw.example', '--key', 'k'], 2, /give --demand-listen/],
    [['--url', breakwater.url, '--key', 'bw_wrong'], 1, /key is unknown/],
    [['--url', `http://127.0.0.1:${await freePort()}`, '--key', 'k'], 1, /cannot reach .*ECONNREFUSED/],
  ];
  for (const [args, code, message] of cases) {
    expect(await rehearse(args)).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
  }
});

it('tells viewers apart, and gets its encoder through a restart by retrying', async () => {
  const client = new Client(breakwater.url);
  const channel = { network: 'parties', assetKey: 'live' };
  const adServer = { id: 'ads', creatives: [CREATIVES.fizz], capacity: 100, latencyMs: 0, failureRate: 0 };
  const demand = await SimulatedDemand.start({ adServer, bidders: [] });
  const operator = new Operator(client, breakwater.adminKey, channel);
  const encoder = new Encoder(client, breakwater.adminKey, channel, { retryForMs: 120_000 });
  const audience = new Audience(client, channel);
  const adServers = demand.sources({ capped: false }).adServers.map((source) => ({ ...source, timeout: '10s' }));
  await operator.putChannel({ adServers, justInTimeDeadline: '10s' });
  await Promise.all([audience.join(), audience.join()]);
  const planned = planBreak(Date.now() + 3_000, 4_000);
  await encoder.announce(planned);
  await encoder.announce(planned);
  const fetchPods = () => Promise.all(audience.viewers.map((viewer) => audience.fetchPod(viewer, planned.adBreakId)));
  const pods = (await fetchPods()).map(({ body }) => body);
  expect(pods.map((pod) => /track\?viewer=(\d+)/.exec(pod)[1]).sort()).toEqual(['1', '2']);

  const [product] = breakwater.processes;
  await product.kill('SIGKILL');
  const impression = readBeacons(pods[0]).slice(0, 1);
  await Promise.all([encoder.cueOut(planned), product.start()]);
  await audience.play(impression);
  expect((await fetchPods()).map(({ body }) => body)).toEqual(pods);
  const report = await operator.waitForReport(planned.adBreakId, { viewers: 2, impressions: 1 }, 30_000);
  expect(report).toMatchObject({ viewers: 2, revenueMicros: 26_000, events: { impression: 1 } });
  client.close();
  await demand.stop();
});
