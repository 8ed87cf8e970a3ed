import { Batcher, EventLoopQueue, OverloadedError, Repeater, Semaphore, withDeadline } from '#basics/concurrency';

describe('Batcher', () => {
  it('joins calls into batches and gives each caller its own result', async () => {
    const batches = [];
    const batcher = new Batcher({ name: 'numbers', maxBatch: 3 }, async (items) => {
      batches.push(items);
      return items.map((item) => item * 2);
    });
    expect(await Promise.all([1, 2, 3, 4].map((item) => batcher.add(item)))).toEqual([2, 4, 6, 8]);
    expect(batches).toEqual([[1, 2, 3], [4]]);
  });

  it('fails only the callers of the batch that failed', async () => {
    const batcher = new Batcher({ name: 'numbers', maxBatch: 1 }, async ([item]) => {
      if (item === 1) throw new Error('no');
      return [item];
    });
    const results = await Promise.allSettled([batcher.add(1), batcher.add(2)]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  });

  it('refuses work past its bound, and drains what it took', async () => {
    const seen = [];
    const batcher = new Batcher({ name: 'numbers', maxQueued: 2 }, async (items) => void seen.push(...items));
    void batcher.add(1);
    void batcher.add(2);
    await expect(batcher.add(3)).rejects.toBeInstanceOf(OverloadedError);
    await batcher.drain();
    expect(seen).toEqual([1, 2]);
  });
});

describe('with a fake clock', () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  it('a Repeater goes on after a failure and ends at stop', async () => {
    const job = jest.fn().mockRejectedValueOnce(new Error('no')).mockResolvedValue(undefined);
    const onError = jest.fn();
    const repeater = new Repeater(100, job, onError);
    repeater.start();
    await jest.advanceTimersByTimeAsync(250);
    await repeater.stop();
    await jest.advanceTimersByTimeAsync(500);
    expect(job).toHaveBeenCalledTimes(3);
    expect(onError).toHaveBeenCalledTimes(1);
  });

  it('withDeadline gives the fallback only to late work', async () => {
    const results = Promise.all([
      withDeadline(new Promise(() => {}), 50, 'late'),
      withDeadline(Promise.resolve(1), 50, 0),
    ]);
    await jest.advanceTimersByTimeAsync(50);
    expect(await results).toEqual(['late', 1]);
  });
});

it('a Semaphore holds work back until there is room, and refuses a queue past its bound', async () => {
  const semaphore = new Semaphore({ name: 'jobs', capacity: 10, maxWaiting: 1 });
  const order = [];
  const job = (name) => async () => {
    order.push(`${name} starts`);
    await new Promise((resolve) => setImmediate(resolve));
    order.push(`${name} ends`);
  };
  const results = await Promise.allSettled([
    semaphore.run(6, job('a')),
    semaphore.run(60, job('b')),
    semaphore.run(1, job('c')),
  ]);
  expect(order).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
  expect(results[2].reason).toBeInstanceOf(OverloadedError);
});

it('an EventLoopQueue lets a few through in each turn, in order, and refuses a queue past its bound', async () => {
  const queue = new EventLoopQueue({ perTurn: 2, maxWaiting: 3 });
  const begun = [];
  const enter = (name) => queue.enqueue(() => begun.push(name));
  const afterTurn = () => new Promise((resolve) => setImmediate(() => resolve(begun.join(''))));
  const refused = [...'abcdef'].filter((name) => !enter(name));
  expect(refused).toEqual(['f']);
  expect(begun.join('')).toBe('ab');
  expect(await afterTurn()).toBe('abcd');
  enter('g');
  expect(await afterTurn()).toBe('abcdeg');
  expect(queue.waitMs).toBe(0);
});
