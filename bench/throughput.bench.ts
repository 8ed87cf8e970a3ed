import type { DemandKind } from '#simulator';
import type { Benchmark, Figure } from './benchmark';
import { bareClientRate } from './support/bare-client';
import { startBareServer } from './support/bare-server';
import { ChannelFixture } from './support/channel-fixture';
import { parseDemandKind } from './support/rehearsal';
import { cpuSecondsOf, machineCpuSeconds } from './support/resource-usage';
import { withServers } from './support/servers';

const ROUNDS = 3;
const CLUSTER = ['breaks', 'cues', 'decisioning', 'tracking'];

type Mode = 'process' | 'cluster';
type Rates = Record<
  'prefetch' | 'bareClient' | 'prefetchPerCpu' | 'prefetchCpuMs' | 'served' | 'servedCpuMs' | 'bareServer' | 'cold',
  number
>;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

/** Measures Breakwater and the baselines in turns, so that other load on the machine affects both. */
async function playRound(fixture: ChannelFixture, viewers: string[], warmUpBreak: string): Promise<Rates> {
  const decisioning = fixture.product.processOf('decisioning');
  const count = viewers.length;
  const cpuMsEach = (since: number): number => (1000 * (cpuSecondsOf(decisioning.pid) - since)) / count;

  const bareClient = await bareClientRate({ urlPrefix: `${fixture.demand.url}/vast?viewer=`, requests: count });
  const [machineBefore, ownBefore, prefetchBefore] = [
    machineCpuSeconds(),
    cpuSecondsOf(process.pid),
    cpuSecondsOf(decisioning.pid),
  ];
  const { adBreakId, seconds } = await fixture.prefetch(count);
  // This counts the services, the database and the broker. It leaves out this process, where the ad server runs.
  const cpuSeconds = machineCpuSeconds() - machineBefore - (cpuSecondsOf(process.pid) - ownBefore);
  const prefetchCpuMs = cpuMsEach(prefetchBefore);

  const servedBefore = cpuSecondsOf(decisioning.pid);
  const served = (await fixture.ask(viewers, adBreakId)).perSecond;
  const servedCpuMs = cpuMsEach(servedBefore);

  const body = await fixture.medianPod(viewers, adBreakId);
  const bare = await startBareServer({ status: 200, body, contentType: 'application/xml' });
  await fixture.askBare(viewers, bare.port);
  const bareServer = (await fixture.askBare(viewers, bare.port)).perSecond;
  await bare.stop();

  // To measure a cold cache, the process is restarted and its code is warmed up on another break.
  await decisioning.kill('SIGTERM');
  await decisioning.start();
  await fixture.ask(viewers, warmUpBreak);
  const cold = (await fixture.ask(viewers, adBreakId)).perSecond;
  return {
    prefetch: count / seconds,
    bareClient,
    prefetchPerCpu: count / cpuSeconds,
    prefetchCpuMs,
    served,
    servedCpuMs,
    bareServer,
    cold,
  };
}

function measure(kind: DemandKind, mode: Mode, count: number, rounds: number): Promise<Rates> {
  return withServers({ kafka: mode === 'cluster' }, () =>
    ChannelFixture.use(kind, { mode, services: CLUSTER }, async (fixture) => {
      const viewers = await fixture.join(count);
      const results: Rates[] = [];
      for (let round = 0; round < rounds; round++) {
        const { adBreakId } = await fixture.prefetch(count);
        await fixture.ask(viewers, adBreakId);
        results.push(await playRound(fixture, viewers, adBreakId));
      }
      const names = Object.keys(results[0] ?? {}) as (keyof Rates)[];
      return Object.fromEntries(names.map((name) => [name, median(results.map((rates) => rates[name]))])) as Rates;
    }),
  );
}

function toFigures(label: string, rates: Rates): Figure[] {
  return [
    { name: `${label}: bare undici fetches`, value: rates.bareClient, unit: '/s' },
    { name: `${label}: prefetched`, value: rates.prefetch, unit: '/s' },
    { name: `${label}: prefetched for each CPU-second of the machine`, value: rates.prefetchPerCpu },
    { name: `${label}: CPU to prefetch a pod, in the deciding process`, value: rates.prefetchCpuMs, unit: 'ms' },
    { name: `${label}: bare node:http answers`, value: rates.bareServer, unit: '/s' },
    { name: `${label}: stored pods served`, value: rates.served, unit: '/s' },
    { name: `${label}: CPU to serve a pod`, value: rates.servedCpuMs, unit: 'ms' },
    { name: `${label}: served with a cold cache`, value: rates.cold, unit: '/s' },
  ];
}

export const benchmark: Benchmark = {
  title: 'prefetch and stored VAST at full speed, in one process and over Kafka (--viewers=N, --mode=process)',
  async run({ quick, flags }) {
    const [viewers, rounds] = [Number(flags.viewers ?? (quick ? 500 : 15_000)), quick ? 1 : ROUNDS];
    const one = await measure(parseDemandKind(flags), 'process', viewers, rounds);
    const figures = [
      ...toFigures('one process', one),
      { name: 'prefetch / bare undici', value: one.prefetch / one.bareClient, atLeast: 0.2 },
      { name: 'stored VAST / bare node:http', value: one.served / one.bareServer, atLeast: 0.5 },
      { name: 'cold cache / bare node:http', value: one.cold / one.bareServer, atLeast: 0.2 },
    ];
    if (flags.mode === 'process') return figures;
    const many = await measure(parseDemandKind(flags), 'cluster', viewers, rounds);
    return [
      ...figures,
      ...toFigures('Kafka', many),
      { name: 'serving, Kafka / one process', value: many.served / one.served, atLeast: 0.9 },
      {
        name: 'prefetch per CPU-second, Kafka / one process',
        value: many.prefetchPerCpu / one.prefetchPerCpu,
        atLeast: 0.5,
      },
    ];
  },
};
