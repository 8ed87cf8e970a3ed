import { FreshCache } from '#shared/read-models';

describe('FreshCache', () => {
  let load, cache;
  beforeEach(() => {
    jest.useFakeTimers();
    load = jest.fn().mockResolvedValue({ revision: 1 });
    cache = new FreshCache({ max: 10, maxAgeMs: 1000 }, load);
  });
  afterEach(() => jest.useRealTimers());

  it('loads once for concurrent callers, then answers without a promise', async () => {
    await Promise.all([cache.get('a'), cache.get('a')]);
    expect(cache.get('a')).toEqual({ revision: 1 });
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('does not keep a miss', async () => {
    load.mockResolvedValueOnce(undefined);
    expect([await cache.get('a'), await cache.get('a')]).toEqual([undefined, { revision: 1 }]);
  });

  it('does not keep a load that began before the row changed', async () => {
    const early = cache.get('a');
    cache.forget('a');
    await early;
    load.mockResolvedValue({ revision: 2 });
    expect(await cache.get('a')).toEqual({ revision: 2 });
  });

  it('serves an old value while it loads the new one', async () => {
    await cache.get('a');
    load.mockResolvedValue({ revision: 2 });
    jest.advanceTimersByTime(1001);
    expect(cache.get('a')).toEqual({ revision: 1 });
    await jest.advanceTimersByTimeAsync(0);
    expect(cache.get('a')).toEqual({ revision: 2 });
  });

  it('serves what it has while loading fails, and fails when it has nothing', async () => {
    await cache.get('a');
    load.mockRejectedValue(new Error('down'));
    cache.forget('a');
    expect(await cache.get('a')).toEqual({ revision: 1 });
    await expect(cache.get('b')).rejects.toThrow('down');
  });
});
