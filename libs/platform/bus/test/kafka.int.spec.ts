import './patient-kafka';
import { CompressionCodecs, CompressionTypes } from 'kafkajs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { OverloadedError } from '#basics/concurrency';
import { PermanentEventError } from '#platform/bus';
import { describeWithKafka } from '../../../../test/support/kafka';
import { eventually, gate, handler, metric, prefetchDue, range, sorted, useBus, windowOpened } from './harness';

/** Valid Snappy that saves nothing: the length as a varint, then one literal with a two-byte length. */
function asSnappy(bytes) {
  const { length } = bytes;
  const head = [(length & 0x7f) | 0x80, length >> 7, 61 << 2, (length - 1) & 0xff, (length - 1) >> 8];
  return Buffer.concat([Buffer.from(head), bytes]);
}

describeWithKafka('the bus over Kafka', () => {
  const harness = useBus({ overKafka: true });
  const onePartition = { kafka: { partitions: 1 } };
  const labels = { topic: 'prefetch.due', group: 'main' };
  const groupId = () => harness.name('main.prefetch.due');
  afterEach(() => jest.restoreAllMocks());

  async function sendRaw(values, options = {}) {
    const messages = values.map((value) => ({ key: 'one', value }));
    await (await harness.client('producer')).send({ topic: harness.name('prefetch.due'), messages, ...options });
  }

  async function sendSnappy(event) {
    // A consumer that calls for the codec still meets kafkajs's own refusal.
    const decompress = CompressionCodecs[CompressionTypes.Snappy];
    const compress = jest.fn(async (encoder) => asSnappy(encoder.buffer));
    jest.spyOn(CompressionCodecs, String(CompressionTypes.Snappy)).mockReturnValue({ compress, decompress });
    await sendRaw([JSON.stringify(event)], { compression: CompressionTypes.Snappy });
    expect(compress).toHaveBeenCalled();
  }

  it('dead-letters records that cannot be read, byte for byte, and moves on', async () => {
    const main = handler();
    const { deadLetters } = await harness.start([main]);
    const json = (event) => Buffer.from(JSON.stringify(event));
    const bad = [
      Buffer.from('{"breakId":'),
      Buffer.from([0xfc, 0x30, 0x00, 0xff]),
      Buffer.alloc(0),
      json({ ...prefetchDue(7), data: { breakId: 'seven' } }),
      json({ ...prefetchDue(8), version: 2 }),
      json(windowOpened(9)),
    ];

    await sendRaw([json(prefetchDue(1)), ...bad, null, json(prefetchDue(2))]);

    await eventually(() => expect(main.done).toEqual([1, 2]));
    const records = await harness.read('dead-letters');
    await eventually(() => expect(records.map(({ value }) => value)).toEqual([...bad, Buffer.alloc(0)]));
    expect(String(records[0].headers.reason)).toBe('not a prefetch.due event: it is not JSON');
    expect(await deadLetters.list()).toHaveLength(bad.length);
  });

  it('is unhealthy while a consumer keeps crashing, and recovers when the cause has gone', async () => {
    const admin = await harness.client('admin');
    const topic = harness.name('prefetch.due');
    await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
    const main = handler();
    const { bus, health } = await harness.start([main]);
    const rebuilds = async () => (await metric('consumer_rebuilds_total', labels)) ?? 0;
    const before = await rebuilds();

    await sendSnappy(prefetchDue(1));
    await eventually(async () => expect(await rebuilds()).toBeGreaterThanOrEqual(before + 2));
    expect(await health()).toBe('main is not consuming prefetch.due');
    await admin.deleteTopicRecords({ topic, partitions: await admin.fetchTopicOffsets(topic) });
    await bus.publish([prefetchDue(2)]);

    await eventually(async () => {
      expect(main.done).toEqual([2]);
      expect(await health()).toBe('ok');
    });
  });

  it('stays in its group while a handler outlasts the session and the backlog is full', async () => {
    const { open, passed } = gate();
    const slow = handler({}, () => passed);
    const { bus, health } = await harness.start([slow]);
    const admin = await harness.client('admin');
    const members = async () => (await admin.describeGroups([groupId()])).groups[0].members.map((m) => m.memberId);
    const [member] = await members();

    await bus.publish(range(8_000).map((n) => prefetchDue(n)));
    await sleep(harness.kafka.sessionTimeoutMs + 1_000);
    await eventually(async () => expect(await metric('consumer_lag', labels)).toBe(8_000));
    expect(await members()).toEqual([member]);
    expect(await health()).toBe('ok');
    open();

    await eventually(async () => expect(await metric('consumer_lag', labels)).toBe(0));
    expect(slow.started).toEqual(range(8_000));
  });

  it('commits the offset after the finished prefix, and never past an unfinished record', async () => {
    const { open, passed } = gate();
    const main = handler({ concurrency: 4, maxBatch: 1 }, ([n]) => n === 42 && passed);
    const { bus, close } = await harness.start([main], onePartition);
    const admin = await harness.client('admin');
    const committed = async () => (await admin.fetchOffsets({ groupId: groupId() }))[0].partitions[0].offset;

    await bus.publish(range(43).map((n) => prefetchDue(n)));
    await eventually(() => expect(main.started).toHaveLength(43));
    await bus.publish([prefetchDue(43), prefetchDue(44)]);
    await eventually(async () => {
      expect(main.done).toHaveLength(44);
      expect(await committed()).toBe('42');
    });
    await sleep(500);
    expect(await committed()).toBe('42');
    open();
    await close();

    await eventually(async () => expect(await committed()).toBe('45'));
  });

  it('leaves a batch that is still being retried at shutdown to the next replica', async () => {
    const failing = handler({}, () => Promise.reject(new OverloadedError('busy')));
    const { bus, close } = await harness.start([failing]);
    await bus.publish([prefetchDue(1)]);
    await eventually(() => expect(failing.started).toContain(1));
    await close();

    const next = handler();
    await harness.start([next]);

    await eventually(() => expect(next.done).toEqual([1]));
  });

  it('arms no overdue timer while idle', async () => {
    const main = handler();
    const { bus } = await harness.start([main]);
    const timers = jest.spyOn(globalThis, 'setTimeout');

    await bus.publish([prefetchDue(1)]);
    await eventually(() => expect(main.done).toEqual([1]));
    await sleep(200);

    expect(timers).toHaveBeenCalled();
    expect(timers.mock.calls.filter(([, delayMs]) => delayMs < 0)).toHaveLength(0);
  });

  it("reads another producer's Snappy batch", async () => {
    const main = handler();
    await harness.start([main]);

    await sendSnappy(prefetchDue(1));

    await eventually(() => expect(main.done).toEqual([1]));
  });

  it('replicas that start together on missing topics make them, and can publish at once', async () => {
    const handlers = range(3).map((n) => handler({ group: `group-${n}` }));
    const replicas = await Promise.all(handlers.map((each) => harness.start([each], { kafka: { partitions: 3 } })));

    await Promise.all(replicas.map(({ bus }, n) => bus.publish([prefetchDue(n, `key-${n}`)])));

    await eventually(() => expect(handlers.map(({ done }) => sorted(done))).toEqual(range(3).map(() => range(3))));
    const { topics } = await (
      await harness.client('admin')
    ).fetchTopicMetadata({ topics: [harness.name('cue.detected')] });
    expect(topics[0].partitions).toHaveLength(3);
  });

  it('old and new replicas share what both handle, and each gets every broadcast from its start on', async () => {
    const [oldShared, oldCache] = [handler(), handler({ broadcast: true })];
    const [newShared, newCache] = [handler(), handler({ broadcast: true })];
    const onlyNew = handler({ topic: 'window.opened' });
    const old = await harness.start([oldShared, oldCache]);
    await old.bus.publish([prefetchDue(0)]);
    await eventually(async () => {
      expect(oldShared.done).toEqual([0]);
      expect(await metric('consumer_lag', labels)).toBe(0);
    });

    await harness.start([newShared, newCache, onlyNew]);
    await old.bus.publish([...range(20, 1).map((n) => prefetchDue(n, `key-${n}`)), windowOpened(1)]);

    await eventually(() => {
      expect(sorted([...oldShared.done, ...newShared.done])).toEqual(range(21));
      expect(sorted(oldCache.done)).toEqual(range(21));
      expect(sorted(newCache.done)).toEqual(range(20, 1));
      expect(onlyNew.done).toEqual([1]);
    });
    expect(oldShared.done.length).toBeGreaterThan(1);
    expect(newShared.done.length).toBeGreaterThan(0);
  });

  it('does not repeat a running batch on a partition that it keeps through a rebalance', async () => {
    const { open, passed } = gate();
    const first = handler({ concurrency: 20, maxBatch: 1 }, () => passed);
    const { bus } = await harness.start([first]);
    await bus.publish(range(10).map((n) => prefetchDue(n, `key-${n}`)));
    await eventually(() => expect(first.started).toHaveLength(10));

    const second = handler();
    await harness.start([second]);
    await bus.publish(range(10, 10).map((n) => prefetchDue(n, `key-${n - 10}`)));
    await eventually(() => expect(new Set([...first.started, ...second.done]).size).toBe(20));
    open();

    expect(first.started.length).toBeGreaterThan(10);
    expect(new Set(first.started).size).toBe(first.started.length);
  });

  it('handles an urgent event while 20,000 events wait, and takes those in few requests and batches', async () => {
    const { open, passed } = gate();
    const bulk = handler({}, () => passed);
    const urgent = handler({ topic: 'window.opened' });
    const { bus } = await harness.start([bulk, urgent]);
    const writes = jest.spyOn(net.Socket.prototype, 'write');

    await Promise.all(range(20_000).map((n) => bus.publish([prefetchDue(n)])));
    expect(writes.mock.calls.length).toBeLessThan(1_000);
    await bus.publish([windowOpened(1)]);
    await eventually(() => expect(urgent.done).toEqual([1]));
    expect(bulk.done).toEqual([]);
    open();

    await eventually(() => expect(bulk.done.length).toBe(20_000));
    expect(bulk.done).toEqual(range(20_000));
    expect(bulk.batches.length).toBeLessThan(100);
  });

  it('carries the whole envelope, whatever its text, up to the size limit', async () => {
    const main = handler();
    const { bus } = await harness.start([main]);
    const withText = (text) => ({ ...prefetchDue(1, 'clé 🏆'), data: { ...prefetchDue(1).data, sessionIds: [text] } });
    const events = [withText('\xfc0\0\ud800 {"value":12}'), withText('x'.repeat(7_990_000))];

    await bus.publish(events);

    await eventually(() => expect(main.events).toHaveLength(2));
    expect(main.events).toEqual(events);
    await expect(bus.publish([withText('x'.repeat(8_000_000))])).rejects.toThrow(PermanentEventError);
  });
});
