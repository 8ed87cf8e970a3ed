import './patient-kafka';
import { OverloadedError } from '#basics/concurrency';
import { PermanentEventError, REPLICA_ID } from '#platform/bus';
import { describeWithKafka } from '../../../../test/support/kafka';
import { eventually, gate, handler, metric, prefetchDue, range, sorted, useBus, windowOpened } from './harness';

function handlerSuite(harness) {
  it('gives each group every event of its topic, in order and in bounded batches', async () => {
    const first = handler({ group: 'first', maxBatch: 7 });
    const second = handler({ group: 'second' });
    const windows = handler({ topic: 'window.opened' });
    const replies = handler({ broadcast: true, keyPrefix: REPLICA_ID });
    const { bus, health } = await harness.start([first, second, windows, replies]);
    const traced = { ...windowOpened(99), traceparent: `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01` };

    await bus.publish([...range(50).map((n) => prefetchDue(n)), traced]);
    await eventually(() => {
      expect(first.done).toEqual(range(50));
      expect(second.done).toEqual(range(50));
    });
    await bus.publish([prefetchDue(50, `${REPLICA_ID}/7`)]);

    await eventually(() => {
      expect(windows.events).toEqual([traced]);
      expect(replies.done).toEqual([50]);
    });
    expect(Math.max(...first.batches.map(({ length }) => length))).toBe(7);
    expect(await health()).toBe('ok');
  });

  it('runs as many batches of one key at once as its concurrency allows, and no more', async () => {
    const { open, passed } = gate();
    const slow = handler({ concurrency: 3, maxBatch: 1 }, () => passed);
    const witness = handler({ group: 'witness' });
    const { bus } = await harness.start([slow, witness]);

    const published = bus.publish(range(5).map((n) => prefetchDue(n)));
    await eventually(() => {
      expect(witness.done).toEqual(range(5));
      expect(slow.started).toEqual([0, 1, 2]);
    });
    open();
    await published;

    await eventually(() => expect(sorted(slow.done)).toEqual(range(5)));
  });

  it('isolates the events that fail, keeps their real errors, and replays one to its own group alone', async () => {
    let fixed = false;
    const nestLogger = { log: jest.fn(), warn: jest.fn(), error: jest.fn() };
    const picky = handler({ group: 'picky' }, async (numbers) => {
      if (numbers.includes(3)) throw new PermanentEventError('no such\0break');
      if (numbers.includes(6) && !fixed) throw new TypeError('a bug');
    });
    const other = handler({ group: 'other' });
    const { bus, deadLetters } = await harness.start([picky, other], { nestLogger });
    const reasons = async () => (await deadLetters.list()).map(({ reason, failures }) => [reason, failures]);

    await bus.publish(range(10).map((n) => prefetchDue(n)));
    await eventually(() => expect(picky.done).toEqual([0, 1, 2, 4, 5, 7, 8, 9]));
    const [bug, permanent] = await deadLetters.list();
    const triesAlone = (n) => picky.batches.filter((batch) => batch.join() === String(n)).length;
    expect(triesAlone(3)).toBe(1);
    expect(triesAlone(6)).toBe(3);
    expect(bug).toMatchObject({ topic: 'prefetch.due', group: 'picky', key: 'one', reason: 'a bug' });
    expect(JSON.parse(bug.excerpt).data.breakId).toBe(6);
    await eventually(async () => expect(await metric('dead_letters')).toBe(2));
    expect(nestLogger.error).not.toHaveBeenCalled();

    fixed = true;
    expect(await deadLetters.replay(bug.id)).toBe(true);
    expect(await deadLetters.replay(permanent.id)).toBe(true);
    await bus.publish([prefetchDue(10)]);
    await eventually(() => {
      expect(picky.done.slice(8)).toEqual([6, 10]);
      expect(other.done).toEqual(range(11));
    });
    expect(await reasons()).toEqual([['no such\uFFFDbreak', expect.any(Number)]]);

    expect(await deadLetters.discard(permanent.id)).toBe(true);
    expect(await deadLetters.discard(permanent.id)).toBe(false);
    expect(await deadLetters.replay(bug.id)).toBe(false);
    expect(await reasons()).toEqual([]);
  });

  it('carries an outbox event through more temporary failures than any bounded retry allows', async () => {
    const failures = [
      new OverloadedError('busy'),
      Object.assign(new Error('the database system is shutting down'), { code: '57P03' }),
      new Error('could not store', { cause: new OverloadedError('busy') }),
      Object.assign(new Error('connect'), { code: 'ECONNREFUSED' }),
    ];
    const flaky = handler({}, async () => {
      if (failures.length > 0) throw failures.shift();
    });
    const { outbox, deadLetters, database } = await harness.start([flaky]);

    await outbox.transaction(async (_, emit) => emit(prefetchDue(1)));

    await eventually(async () => {
      expect(flaky.done).toEqual([1]);
      expect(await database.outboxEvent.count()).toBe(0);
    });
    expect(await deadLetters.list()).toEqual([]);
  });

  it('turns an outbox row of an unknown version into a dead letter', async () => {
    const main = handler();
    const { database, deadLetters } = await harness.start([main]);
    const rows = [{ ...prefetchDue(1), version: 99 }, prefetchDue(2)].map((event) => ({
      id: event.id,
      topic: event.type,
      record: JSON.stringify(event),
      leaseUntil: new Date(0),
    }));

    await database.outboxEvent.createMany({ data: rows });

    await eventually(async () => {
      expect(main.done).toEqual([2]);
      expect(await deadLetters.list()).toMatchObject([{ reason: expect.stringContaining('version') }]);
    });
  });

  it('lets a running handler finish, with its database, before it stops', async () => {
    const { open, passed } = gate();
    const slow = handler({}, () => passed.then(() => replica.database.query('SELECT 1')));
    const replica = await harness.start([slow]);
    const published = replica.bus.publish([prefetchDue(1)]);
    await eventually(() => expect(slow.started).toEqual([1]));

    setTimeout(open, 300);
    await replica.close();

    expect(slow.done).toEqual([1]);
    await published;
  });
}

describe('handlers in one process', () => {
  const harness = useBus({ overKafka: false });
  handlerSuite(harness);

  it('resolves only when every handler has finished, and passes the same object without copying it', async () => {
    const slow = handler({}, () => new Promise((resolve) => setTimeout(resolve, 50)));
    const { bus } = await harness.start([handler({ group: 'quick' }), slow]);
    const event = prefetchDue(1);

    await bus.publish([event]);

    expect(slow.events[0]).toBe(event);
  });

  it('rejects with the temporary failure itself, once the other groups have finished', async () => {
    const error = new OverloadedError('busy');
    const slow = handler({ group: 'slow' }, () => new Promise((resolve) => setTimeout(resolve, 50)));
    const { bus } = await harness.start([handler({}, () => Promise.reject(error)), slow]);

    await expect(bus.publish([prefetchDue(1)])).rejects.toBe(error);

    expect(slow.done).toEqual([1]);
  });

  it('keeps a dead letter whose group is not in this process', async () => {
    const failing = await harness.start([handler({}, () => Promise.reject(new PermanentEventError('no')))]);
    await failing.bus.publish([prefetchDue(1)]);
    const { deadLetters } = await harness.start([]);
    const [{ id }] = await deadLetters.list();

    await expect(deadLetters.replay(id)).rejects.toThrow('nothing in this process handles prefetch.due for main');

    expect(await deadLetters.list()).toHaveLength(1);
  });

  it('refuses to start two handlers that would split one group between them', async () => {
    await expect(harness.start([handler(), handler()])).rejects.toThrow('Two handlers of prefetch.due');
  });

  it.each([{ group: 'two words' }, { concurrency: 0 }, { maxBatch: 1.5 }])('refuses the options %j', (options) => {
    expect(() => handler(options)).toThrow(/cannot name a group|whole numbers above zero/);
  });
});

describeWithKafka('handlers over Kafka', () => handlerSuite(useBus({ overKafka: true })));
