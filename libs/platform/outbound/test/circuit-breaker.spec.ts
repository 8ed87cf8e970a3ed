import { CircuitBreaker } from '#platform/outbound';

describe('CircuitBreaker', () => {
  let now, breaker;
  const failTimes = (count) => Array.from({ length: count }, () => breaker.recordFailure());

  beforeEach(() => {
    now = 0;
    breaker = new CircuitBreaker({ failureThreshold: 3, openMs: 100, maxOpenMs: 300, now: () => now });
  });

  it('opens only after failures in a row', () => {
    failTimes(2);
    breaker.recordSuccess();
    failTimes(2);
    expect(breaker.allow()).toBe(true);
    failTimes(1);
    expect(breaker.allow()).toBe(false);
  });

  it('lets one probe through after the pause, and closes if it works', () => {
    failTimes(3);
    now = 100;
    expect(breaker.state).toBe('half-open');
    expect(breaker.allow()).toBe(true);
    expect(breaker.allow()).toBe(false);
    breaker.recordSuccess();
    failTimes(2);
    expect(breaker.state).toBe('closed');
  });

  it('doubles the pause after each failed probe, up to the limit', () => {
    failTimes(3);
    const probes = [];
    for (; now <= 900; now++) {
      if (!breaker.allow()) continue;
      probes.push(now);
      breaker.recordFailure();
    }
    expect(probes).toEqual([100, 300, 600, 900]);
  });

  it('ignores calls that end during the pause', () => {
    failTimes(50);
    breaker.recordSuccess();
    expect(breaker.allow()).toBe(false);
    now = 100;
    expect(breaker.allow()).toBe(true);
  });

  it('probes again when a probe never reports', () => {
    failTimes(3);
    now = 100;
    breaker.allow();
    now = 200;
    expect(breaker.allow()).toBe(true);
  });
});
