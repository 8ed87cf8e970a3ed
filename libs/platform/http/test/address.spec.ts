import { isAddressInRanges, toSubscriberKey } from '../src/address';
import { SessionLimiter } from '../src/session-limiter';

it.each([
  ['198.51.100.7', ['::ffff:198.51.100.7', '::FFFF:c633:6407', '198.51.100.7:51234', '64:ff9b::198.51.100.7']],
  ['2001:db8:0:1::1', ['2001:DB8:0:1:ffff:ffff:ffff:ffff', '2001:0db8:0000:0001::2', '[2001:db8:0:1::3]:443']],
  ['not an address', ['127.evil', '']],
])('counts other spellings and neighbours of %s as the same subscriber', (address, others) => {
  expect(toSubscriberKey(address)).toBeDefined();
  expect(others.map(toSubscriberKey)).toEqual(others.map(() => toSubscriberKey(address)));
});

it('tells subscribers apart, and exempts only loopback', () => {
  const addresses = [
    '2001:db8:0:1::1',
    '2001:db8:0:2::1',
    '::ffff:192.0.2.1',
    '::ffff:192.0.2.2',
    '64:ff9b::192.0.2.3',
  ];
  expect(new Set(addresses.map(toSubscriberKey)).size).toBe(addresses.length);
  expect(['127.0.0.1', '::1', '::ffff:127.0.0.9'].filter((each) => toSubscriberKey(each) !== undefined)).toEqual([]);
});

it.each([
  { address: '::ffff:192.0.2.15', isListed: true },
  { address: '192.0.2.16', isListed: false },
  { address: '198.51.100.7:80', isListed: true },
  { address: '2001:db8:0:9::1', isListed: true },
  { address: '2001:db8:1::1', isListed: false },
  { address: 'junk', isListed: false },
])('says whether $address is in a list of addresses and ranges: $isListed', ({ address, isListed }) => {
  expect(isAddressInRanges(address, ['192.0.2.0/28', '198.51.100.7', '2001:db8::/48'])).toBe(isListed);
});

describe('the limit on new sessions', () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  function countAccepted(limit, stored = {}) {
    for (let count = 0; count < 1_000; count++) {
      try {
        limit.charge({ ip: '192.0.2.1' }, undefined, stored);
      } catch {
        return count;
      }
    }
    return Infinity;
  }

  it("lets in a minute's worth at once, then a steady rate, and saves up no more than a minute", () => {
    const limit = new SessionLimiter({ addressSessionLimit: 120 });
    expect(countAccepted(limit)).toBe(120);
    jest.advanceTimersByTime(5_000);
    expect(countAccepted(limit)).toBe(10);
    jest.advanceTimersByTime(3_600_000);
    expect(countAccepted(limit)).toBe(120);
  });

  it('counts a session once for each 4 KiB, and is off at 0', () => {
    expect(countAccepted(new SessionLimiter({ addressSessionLimit: 140 }), { params: 'x'.repeat(56_000) })).toBe(10);
    expect(countAccepted(new SessionLimiter({ addressSessionLimit: 0 }))).toBe(Infinity);
  });
});
