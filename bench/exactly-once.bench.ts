import { deepStrictEqual, strictEqual } from 'node:assert';
import { runExactlyOnce } from '../test/support/exactly-once';
import { testKafkaBrokers } from '../test/support/kafka';
import type { Benchmark, Figure } from './benchmark';
import { withServers } from './support/servers';

async function measure(mode: 'process' | 'cluster', beacons: number): Promise<Figure[]> {
  const { truth, counted, acknowledged, retries, recountDifferences } = await runExactlyOnce(mode, beacons);
  // A wrong count is a failure, not a missed target.
  deepStrictEqual(counted, truth);
  strictEqual(recountDifferences, 0);
  const events = Object.values(counted.events).reduce((sum, count) => sum + count);
  return [
    { name: `${mode}: beacons acknowledged`, value: acknowledged, atLeast: beacons },
    { name: `${mode}: requests sent again`, value: retries },
    { name: `${mode}: events counted, exactly the true number`, value: events },
    { name: `${mode}: revenue, exactly the true amount`, value: counted.revenueMicros, unit: 'micros' },
  ];
}

export const benchmark: Benchmark = {
  title: 'shuffled beacons, a fifth of them duplicates, across a kill -9 (--beacons=N, --mode=process|cluster)',
  run({ quick, flags }) {
    const beacons = Number(flags.beacons ?? (quick ? 5_000 : 200_000));
    return withServers({ kafka: flags.mode !== 'process' }, async () => [
      ...(flags.mode === 'cluster' ? [] : await measure('process', beacons)),
      ...(flags.mode === 'process' || testKafkaBrokers().length === 0 ? [] : await measure('cluster', beacons)),
    ]);
  },
};
