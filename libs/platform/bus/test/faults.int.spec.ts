import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { OverloadedError } from '#basics/concurrency';
import { BusUnavailableError } from '#platform/bus';
import { describeWithPrivateKafka, startPrivateKafka } from '../../../../test/support/kafka';
import { eventually, handler, prefetchDue, range, sorted, useBus, windowOpened } from './harness';

describeWithPrivateKafka('faults over Kafka', () => {
  let broker;
  beforeAll(async () => (broker = await startPrivateKafka()));
  afterAll(() => broker?.stop());
  const harness = useBus({ overKafka: true, brokers: () => broker.brokers });
  const shortSession = { kafka: { sessionTimeoutMs: 2_500 } };
  afterEach(() => jest.restoreAllMocks());

  it('loses nothing to kill -9 after a commit or inside a handler', async () => {
    Object.assign(harness.kafka, shortSession.kafka);
    await harness.runDoomedReplica('in a handler', [prefetchDue(1)]);
    await harness.runDoomedReplica('after a commit', [prefetchDue(2)]);
    const survivor = handler();

    await harness.start([survivor]);

    await eventually(() => expect(sorted(new Set(survivor.done))).toEqual([1, 2]));
  });

  it('replaces connections that have gone silent, reports it, and misses no broadcast', async () => {
    const connections = jest.spyOn(net, 'connect');
    const [shared, cache] = [handler(), handler({ broadcast: true })];
    const { bus, health } = await harness.start([shared, cache], shortSession);
    await bus.publish([prefetchDue(1)]);
    await eventually(() => {
      expect(shared.done).toEqual([1]);
      expect(cache.done).toEqual([1]);
    });

    for (const { value: socket } of connections.mock.results) socket.pause().cork();
    await Promise.all([
      expect(bus.publish([prefetchDue(2)])).rejects.toThrow(BusUnavailableError),
      eventually(async () => expect(await health()).not.toBe('ok')),
    ]);
    await eventually(() => bus.publish([prefetchDue(3)]));

    await eventually(async () => {
      expect(shared.done.at(-1)).toBe(3);
      expect(cache.done.at(-1)).toBe(3);
      expect(await health()).toBe('ok');
    });
    // A try that timed out may have been stored all the same.
    expect(cache.done.filter((n) => n !== 3)).toEqual([1]);
  });

  it('keeps every acknowledged event, fails the rest with a typed error, and recovers unaided', async () => {
    const [shared, cache] = [handler(), handler({ broadcast: true })];
    // Longer than this test waits, so recovery cannot depend on the old member's expiring.
    const { bus, outbox, health } = await harness.start([shared, cache], { kafka: { sessionTimeoutMs: 240_000 } });
    const acknowledged = [];
    const errors = new Set();
    let next = 0;
    let sending = true;
    harness.defer(() => (sending = false));
    const senders = range(500).map(async (sender) => {
      for (; sending; await sleep(200 + sender)) {
        const n = next++;
        await bus.publish([prefetchDue(n, `key-${n}`)]).then(
          () => acknowledged.push(n),
          (error) => errors.add(error.constructor),
        );
      }
    });
    await eventually(() => expect(acknowledged.length).toBeGreaterThan(1_000));

    await broker.crash();
    await outbox.transaction(async (_, emit) => emit(windowOpened(1)));
    const windows = handler({ topic: 'window.opened' });
    const latecomer = await harness.start([windows]);
    await eventually(async () => {
      expect(await health()).toBe('Kafka is not reachable');
      expect(errors.size).toBe(1);
    });
    expect(await latecomer.health()).toBe('Kafka is not reachable');
    expect(bus.isFlowing('prefetch.due')).toBe(false);
    const flood = range(80).map(() =>
      latecomer.bus.publish([prefetchDue(-1, 'k'.repeat(500_000))]).catch((error) => error),
    );
    expect((await Promise.all(flood)).at(-1)).toBeInstanceOf(OverloadedError);

    const beforeRestart = acknowledged.length;
    await broker.restart();
    await eventually(() => expect(acknowledged.length).toBeGreaterThan(beforeRestart + 1_000));
    sending = false;
    await Promise.all(senders);

    const missingFrom = ({ done }) => {
      const handled = new Set(done);
      return acknowledged.filter((n) => !handled.has(n));
    };
    await eventually(() => {
      expect(missingFrom(shared)).toEqual([]);
      expect(missingFrom(cache)).toEqual([]);
    });
    await eventually(async () => {
      expect(await health()).toBe('ok');
      expect(await latecomer.health()).toBe('ok');
    });
    await eventually(() => expect(sorted(new Set(windows.done))).toEqual([1]));
    expect(bus.isFlowing('prefetch.due')).toBe(true);
    expect([...errors]).toEqual([BusUnavailableError]);
  });
});
