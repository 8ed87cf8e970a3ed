import { runExactlyOnce } from '../../../test/support/exactly-once';
import { describeWithKafka } from '../../../test/support/kafka';

const BEACONS = 5_000;
const TIMEOUT_MS = 400_000;

async function expectTrueCounts(mode) {
  const { truth, counted, acknowledged, recountDifferences, retries } = await runExactlyOnce(mode, BEACONS);
  expect(acknowledged).toBe(BEACONS);
  expect(Object.values(truth.events).reduce((sum, count) => sum + count)).toBe(BEACONS * 0.8);
  expect(counted).toEqual(truth);
  expect(recountDifferences).toBe(0);
  // In a cluster the other replica may take every request that was still to be answered.
  if (mode === 'process') expect(retries).toBeGreaterThan(0);
}

const TITLE = 'shuffled and repeated beacons give the true counts and revenue across a kill -9';

describe('in one process', () => {
  it(TITLE, () => expectTrueCounts('process'), TIMEOUT_MS);
});

describeWithKafka('with two replicas on Kafka', () => {
  it(TITLE, () => expectTrueCounts('cluster'), TIMEOUT_MS);
});
