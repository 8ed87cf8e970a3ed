import { setTimeout as sleep } from 'node:timers/promises';
import { EventLoopQueue, OverloadedError } from '#basics/concurrency';
import { LoadShedder } from '../src/load-shedder';

let shedder: LoadShedder;
let finish, finished;
beforeEach(() => {
  jest.useFakeTimers();
  shedder = new LoadShedder();
  shedder.onModuleInit();
  finished = new Promise((resolve) => (finish = resolve));
});
afterEach(() => {
  shedder.onModuleDestroy();
  jest.restoreAllMocks();
  jest.useRealTimers();
});

const start = (count, budgetMs) => Array.from({ length: count }, () => shedder.runOrRefuse(budgetMs, () => finished));

/** The clock moves on while no timer runs. */
function blockEventLoop(ms) {
  const now = performance.now.bind(performance);
  jest.spyOn(performance, 'now').mockImplementation(() => now() + ms);
  jest.advanceTimersByTime(20);
}

it('accepts any amount of work that finishes on time', () => {
  start(5_000, 2_000);
  jest.advanceTimersByTime(1_900);
  expect(shedder.checkCapacity()).toBeUndefined();
  expect(shedder.isShedding).toBe(false);
});

it('accepts a little work however far behind the process is', () => {
  start(299, 10);
  blockEventLoop(5_000);
  expect(shedder.checkCapacity()).toBeUndefined();
});

it('accepts far less work once players have been queueing for a second', () => {
  for (let count = 0; count < 100; count++) shedder.queuePlayer(() => undefined);
  const now = performance.now();
  jest.spyOn(performance, 'now').mockReturnValue(now + 201);
  start(31, 60_000);
  jest.spyOn(performance, 'now').mockReturnValue(now + 1_300);
  expect(shedder.checkCapacity()).toBeUndefined();
  start(1, 60_000);
  expect(shedder.checkCapacity()).toBeInstanceOf(OverloadedError);
});

it('refuses without beginning the work while the event loop lags, and stops when it has caught up', async () => {
  start(300, 60_000);
  blockEventLoop(1_000);
  const work = jest.fn();
  await expect(shedder.runOrRefuse(1_000, work)).rejects.toThrow(OverloadedError);
  expect(work).not.toHaveBeenCalled();
  jest.advanceTimersByTime(500);
  expect(shedder.checkCapacity()).toBeUndefined();
});

it('refuses while many jobs overrun, though not for a few', () => {
  start(50, 1_000);
  start(300, 2_000);
  jest.advanceTimersByTime(1_500);
  expect(shedder.checkCapacity()).toBeUndefined();
  jest.advanceTimersByTime(1_000);
  expect(shedder.checkCapacity()).toBeInstanceOf(OverloadedError);
});

it('frees the room of work that fails, and reports shedding for a little longer', async () => {
  const jobs = start(300, 10);
  jest.advanceTimersByTime(200);
  expect(shedder.checkCapacity()).toBeDefined();
  finish(Promise.reject(new Error('failed')));
  await Promise.allSettled(jobs);
  expect(shedder.checkCapacity()).toBeUndefined();
  expect(shedder.isShedding).toBe(true);
  jest.advanceTimersByTime(3_000);
  expect(shedder.isShedding).toBe(false);
});

describe('work that yields to players', () => {
  beforeEach(() => jest.useRealTimers());
  const queueFor = (waitMs) => jest.spyOn(EventLoopQueue.prototype, 'waitMs', 'get').mockReturnValue(waitMs);

  it('waits for as long as players queue', async () => {
    queueFor(500);
    const waiting = shedder.yieldToPlayers(600_000).then(() => 'went');
    expect(await Promise.race([waiting, sleep(120, 'waits')])).toBe('waits');
    queueFor(0);
    expect(await waiting).toBe('went');
  });

  it('goes ahead after its longest wait, even if players still queue', async () => {
    queueFor(500);
    await expect(shedder.yieldToPlayers(60)).resolves.toBeUndefined();
  });
});
