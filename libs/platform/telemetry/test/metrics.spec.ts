import { boundedLabel, gauge, onScrape, registry } from '#platform/telemetry';

it('keeps the first values of a bounded label, and folds the rest into one', () => {
  expect(['a', 'b', 'c', 'a', 'd'].map(boundedLabel(2))).toEqual(['a', 'b', '(other)', 'a', '(other)']);
});

it('scrapes the last value of a gauge that cannot be refreshed', async () => {
  const stale = gauge('stale', 'For this test.');
  stale.set(7);
  onScrape(stale, () => Promise.reject(new Error('the database is down')));
  expect(await registry.metrics()).toContain('breakwater_stale 7');
});
