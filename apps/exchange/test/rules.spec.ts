import { splitReply } from '../src/break-auctions/split-reply';
import { percentileMs, toLatencyBucket } from '../src/partner-counts/latency-buckets';
import { SaleSealer } from '../src/sales/sale-sealer';
import { LoadShedder } from '../src/supply-auctions/load-shedder';

describe('LoadShedder', () => {
  beforeEach(() => jest.useFakeTimers({ doNotFake: ['performance'] }));
  afterEach(() => {
    jest.useRealTimers();
    jest.restoreAllMocks();
  });

  it('turns away what is past its bound, until there is room again', async () => {
    const shedder = new LoadShedder();
    let finish;
    const work = new Promise((resolve) => (finish = resolve));
    const running = Array.from({ length: 2_001 }, () => shedder.tryRun(100, () => work));
    expect(running.indexOf(undefined)).toBe(2_000);
    finish();
    await Promise.all(running);
    expect(await shedder.tryRun(100, async () => 'ran')).toBe('ran');
  });

  it('turns away only short deadlines while the event loop lags, and none once it has caught up', () => {
    let clock = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => clock);
    const shedder = new LoadShedder();
    const admits = (budgetMs) => shedder.tryRun(budgetMs, async () => undefined) !== undefined;
    const turns = (count, eachMs) => {
      for (let turn = 0; turn < count; turn++) {
        clock += eachMs;
        jest.advanceTimersToNextTimer();
      }
    };
    shedder.onModuleInit();
    turns(10, 100);
    expect([admits(100), admits(1_000)]).toEqual([false, true]);
    turns(20, 20);
    expect(admits(100)).toBe(true);
    shedder.onModuleDestroy();
  });
});

describe('NoticeSeal', () => {
  const sale = { id: 'sale' };
  const nowMs = Date.UTC(2030, 0, 1, 12, 59);
  const token = new SaleSealer('old').seal('bill', sale, nowMs);
  const hours = (count) => nowMs + count * 3_600_000;

  it.each([
    ['for a day', new SaleSealer('old'), token, hours(24), { sale }],
    ['and no longer', new SaleSealer('old'), token, hours(25), { fault: 'expired' }],
    ['with a previous key', new SaleSealer('new', ['old']), token, nowMs, { sale }],
    ['but not with a dropped one', new SaleSealer('new'), token, nowMs, { fault: 'forged' }],
    ['nor with a later date put on it', new SaleSealer('old'), `z${token}`, nowMs, { fault: 'forged' }],
    ['nor cut short', new SaleSealer('old'), token.slice(0, 20), nowMs, { fault: 'forged' }],
  ])('opens a token %s', (_name, seal, text, timeMs, expected) => {
    expect(seal.open('bill', text, timeMs)).toEqual(expected);
  });
});

it('gives latency percentiles that are at most a tenth too high', () => {
  const counts = [
    [toLatencyBucket(400), 2],
    [toLatencyBucket(30), 98],
  ] as const;
  for (const [share, trueMs] of [
    [0.5, 30],
    [0.98, 30],
    [0.99, 400],
  ]) {
    expect(percentileMs(counts, share)).toBeGreaterThanOrEqual(trueMs);
    expect(percentileMs(counts, share)).toBeLessThanOrEqual(trueMs * 1.1);
  }
  expect(percentileMs([], 0.5)).toBeUndefined();
});

it("splits a reply between viewers, and never within one viewer's bids", () => {
  const viewer = (sessionId, ...sizes) => {
    const bids = sizes.map((size) => ({ markup: 'x'.repeat(size), advertisers: [], categories: [] }));
    return { sessionId, bids, calls: [], refused: [] };
  };
  const viewers = [viewer('a', 200_000, 200_000), viewer('b', 500_000), viewer('c', 250_000, 250_000), viewer('d')];
  expect(splitReply(viewers).map((part) => part.map(({ sessionId }) => sessionId).join(''))).toEqual(['ab', 'cd']);
});
