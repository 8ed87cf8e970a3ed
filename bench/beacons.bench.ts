import { strictEqual } from 'node:assert';
import { type Breakwater, startBreakwater } from '../test/support/breakwater';
import { FUNNEL } from '../test/support/exactly-once';
import { openDatabaseOf, StoredBreak, type StoredPod } from '../test/support/stored-pods';
import { eventually } from '../test/support/wait';
import type { Benchmark, Figure } from './benchmark';
import { startBareServer } from './support/bare-server';
import { httpRequest, runLoad } from './support/load';
import { cpuSecondsOf, machineCpuSeconds, residentMegabytesOf } from './support/resource-usage';
import { withServers } from './support/servers';

const CONNECTIONS = 512;
const ADS = [{}, {}, {}, {}];
const BEACONS_PER_VIEWER = ADS.length * FUNNEL.length;
const BREAKS = 10;

/**
 * Orders the beacons as in a live break: the whole audience reports one event, then the next. Every beacon is new, so
 * each is a write.
 */
function buildRequests(pods: StoredPod[]): string[] {
  return ADS.flatMap((_ad, slot) => {
    const tokens = pods.map((pod) => pod.token(slot));
    return FUNNEL.flatMap((event) => tokens.map((token) => httpRequest('GET', `/t/${token}/${event}`)));
  });
}

interface Server {
  port: number;
  pid?: number;
}

/** Sends load to one server, and sums the elapsed time and the CPU time over the breaks. */
class Meter {
  private readonly spent = { requests: 0, clock: 0, server: 0, client: 0, machine: 0 };
  private worstP99Ms = 0;

  constructor(private readonly server: Server) {}

  get perSecond(): number {
    return this.spent.requests / this.spent.clock;
  }

  /** Sends the requests. `settled` waits for work that goes on after the last answer, so that its CPU is counted. */
  async measure(requests: string[], settled?: () => Promise<void>): Promise<void> {
    const { port, pid } = this.server;
    const [serverBefore, machineBefore] = [cpuSecondsOf(pid), machineCpuSeconds()];
    const load = await runLoad({ port, connections: CONNECTIONS, requests });
    strictEqual(load.byStatus[204], requests.length);
    await settled?.();
    this.spent.requests += requests.length;
    this.spent.clock += load.seconds;
    this.spent.client += load.clientCpuSeconds;
    this.spent.server += cpuSecondsOf(pid) - serverBefore;
    this.spent.machine += machineCpuSeconds() - machineBefore;
    this.worstP99Ms = Math.max(this.worstP99Ms, load.p99Ms);
  }

  figures(name: string): Figure[] {
    const each = (seconds: number): number => Math.round((seconds * 1e6) / this.spent.requests);
    return [
      { name: `${name}: answers`, value: this.perSecond, unit: '/s' },
      { name: `${name}: 99th percentile, in the worst break`, value: Math.round(this.worstP99Ms), unit: 'ms' },
      { name: `${name}: CPU for each, in the server`, value: each(this.spent.server), unit: 'µs' },
      { name: `${name}: CPU for each, in the load client`, value: each(this.spent.client), unit: 'µs' },
      { name: `${name}: CPU for each, on the whole machine`, value: each(this.spent.machine), unit: 'µs' },
    ];
  }
}

/** Measures Breakwater and the bare server in turns, so that other load on the machine affects both. */
async function compare(product: Breakwater, bare: Server, viewers: number): Promise<Figure[]> {
  const tracking = product.processOf('tracking');
  const database = await openDatabaseOf(product);
  const megabytes: number[] = [];
  const play = async (name: string, ours: Meter, baseline: Meter): Promise<void> => {
    const stored = await StoredBreak.create(database, 'final', name);
    const requests = buildRequests(await stored.pods(viewers, ADS));
    const allCounted = async (): Promise<void> => {
      const { events } = await product.ok<{ events: Record<string, number> }>('GET', stored.reportPath);
      for (const event of FUNNEL) strictEqual(events[event], viewers * ADS.length);
    };
    await baseline.measure(requests);
    await ours.measure(requests, () => eventually(allCounted, 120_000));
    megabytes.push(residentMegabytesOf(tracking.pid));
  };

  const [ours, baseline] = [new Meter(tracking), new Meter(bare)];
  try {
    await play('warm-up', new Meter(tracking), new Meter(bare));
    for (let index = 1; index < BREAKS; index++) await play(`break-${index}`, ours, baseline);
  } finally {
    await database.close();
  }
  const [first = NaN, last = NaN] = [megabytes[0], megabytes.at(-1)];
  const volume = (breaks: number): string => (breaks * viewers * BEACONS_PER_VIEWER).toLocaleString('en-US');
  return [
    ...baseline.figures('bare node:http'),
    ...ours.figures('Breakwater'),
    {
      name: 'stored and acknowledged, against bare',
      value: ours.perSecond / baseline.perSecond,
      unit: 'x',
      atLeast: 0.3,
    },
    { name: `memory after ${volume(1)} beacons`, value: Math.round(first), unit: 'MiB' },
    { name: `memory after ${volume(BREAKS)} beacons`, value: Math.round(last), unit: 'MiB' },
    { name: 'memory at ten times the volume', value: last / first, unit: 'x', atMost: 1.25 },
  ];
}

export const benchmark: Benchmark = {
  title: 'durably acknowledged beacons against a bare 204 (--viewers=N for each break, --mode=process|cluster)',
  run({ quick, flags }) {
    const mode = flags.mode === 'cluster' ? 'cluster' : 'process';
    return withServers({ kafka: mode === 'cluster' }, async () => {
      const product = await startBreakwater({ mode, services: ['tracking'] });
      const bare = await startBareServer({ status: 204 });
      try {
        return await compare(product, bare, Number(flags.viewers ?? (quick ? 100 : 2_000)));
      } finally {
        await Promise.all([product.stop(), bare.stop()]);
      }
    });
  },
};
