import { setTimeout as sleep } from 'node:timers/promises';
import { Audience, Client, playRush, READY_AHEAD_MS, type RehearsalPlan } from '#simulator';
import type { Benchmark, Figure } from './benchmark';
import { startBareServer } from './support/bare-server';
import { type MeasuredRun, measureRehearsal, parseDemandKind, prefetchFigures, steadyPlan } from './support/rehearsal';

/** Plays the same rush, with the same client, against a bare `node:http` server that sends one of the same pods. */
async function rushBareServer(plan: RehearsalPlan, pod: string) {
  const server = await startBareServer({ status: 200, body: pod, contentType: 'application/xml' });
  const client = new Client(`http://127.0.0.1:${server.port}`);
  const audience = new Audience(client, { network: 'bench', assetKey: 'bare' });
  const fetchPod = (viewer: number) => audience.fetchPod(String(viewer).padStart(28, '0'));
  try {
    // Breakwater is warmed up by the session requests before its rush, so the baseline gets a warm-up too.
    await playRush({ ...plan, viewers: Math.ceil(plan.viewers / 10), rushMs: plan.rushMs / 10 }, fetchPod);
    client.keepReady(plan.connections);
    await sleep(READY_AHEAD_MS);
    const rush = await playRush(plan, fetchPod);
    if (rush.pods.failed > 0) throw new Error(`The bare server failed: ${JSON.stringify(rush.failures)}`);
    return rush;
  } finally {
    client.close();
    await server.stop();
  }
}

const cpuMsPerViewer = ({ cpuSeconds, viewers }: MeasuredRun): number => (1000 * cpuSeconds) / viewers;

function costFigures(run: MeasuredRun): Figure[] {
  const at = `at ${run.viewers.toLocaleString('en-US')}`;
  return [
    { name: `${at}: our CPU per viewer`, value: cpuMsPerViewer(run), unit: 'ms' },
    { name: `${at}: the machine's CPU per viewer`, value: (1000 * run.machineCpuSeconds) / run.viewers, unit: 'ms' },
    { name: `${at}: CPU that the machine's host kept from it`, value: run.stolenCpuSeconds, unit: 's' },
    { name: `${at}: our peak memory`, value: run.peakMegabytes, unit: 'MB', atMost: 1_500 },
  ];
}

export const benchmark: Benchmark = {
  title:
    '100,000 viewers ask within 10 s, with 60 s of notice; the ad server can handle 2,500 requests/s (--viewers=N)',
  async run({ quick, flags }) {
    const size = quick
      ? { viewers: 1_000, noticeMs: 6_000, rushMs: 1_000 }
      : { viewers: 100_000, noticeMs: 60_000, rushMs: 10_000 };
    const plan = steadyPlan({ ...size, viewers: Number(flags.viewers ?? size.viewers) }, 2_500, parseDemandKind(flags));
    const tenth = await measureRehearsal({ ...plan, viewers: Math.ceil(plan.viewers / 10) });
    const whole = await measureRehearsal(plan);
    const bare = await rushBareServer(plan, whole.samplePod);
    return [
      ...prefetchFigures(whole),
      { name: 'ad server calls during the rush', value: whole.adServer.duringRush, unit: 'calls' },
      { name: 'median wait', value: whole.latencyMs.p50, unit: 'ms' },
      { name: 'p99 wait', value: whole.latencyMs.p99, unit: 'ms' },
      { name: "p99 of the generator's own lateness", value: whole.generatorLagMs, unit: 'ms' },
      { name: 'p99 wait, bare node:http', value: bare.latencyMs.p99, unit: 'ms' },
      { name: 'p99 / bare node:http', value: whole.latencyMs.p99 / bare.latencyMs.p99, atMost: 5 },
      ...costFigures(tenth),
      ...costFigures(whole),
      { name: 'growth of our CPU per viewer', value: cpuMsPerViewer(whole) / cpuMsPerViewer(tenth), atMost: 1.3 },
    ];
  },
};
