import { AuctionLimiter } from '../src/supply-auctions/auction-limiter';

describe('AuctionLimiter', () => {
  beforeEach(() => jest.useFakeTimers({ doNotFake: ['performance'] }));
  afterEach(() => {
    jest.useRealTimers();
    jest.restoreAllMocks();
  });

  it('turns away work beyond its limit of auctions in flight, until there is room again', async () => {
    const limiter = new AuctionLimiter();
    let finish;
    const work = new Promise((resolve) => (finish = resolve));
    const running = Array.from({ length: 2_001 }, () => limiter.tryRun(100, () => work));
    expect(running.indexOf(undefined)).toBe(2_000);
    finish();
    await Promise.all(running);
    expect(await limiter.tryRun(100, async () => 'ran')).toBe('ran');
  });

  it('turns away only short deadlines while the event loop lags, and none once it has caught up', () => {
    let clock = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => clock);
    const limiter = new AuctionLimiter();
    const runsWithin = (budgetMs) => limiter.tryRun(budgetMs, async () => undefined) !== undefined;
    const turns = (count, eachMs) => {
      for (let turn = 0; turn < count; turn++) {
        clock += eachMs;
        jest.advanceTimersToNextTimer();
      }
    };
    limiter.onModuleInit();
    turns(10, 100);
    expect(runsWithin(100)).toBe(false);
    expect(runsWithin(1_000)).toBe(true);
    turns(20, 20);
    expect(runsWithin(100)).toBe(true);
    limiter.onModuleDestroy();
  });
});
