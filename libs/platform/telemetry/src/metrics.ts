import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { withDeadline } from '#basics/concurrency';

/** The process's metrics. Declare each at the top of the file that updates it, and keep label values bounded. */
export const registry = new Registry();

/** This is longer than a health check may take, so that a check which hangs is seen to fail. */
const SCRAPE_TIMEOUT_MS = 2_500;
const LATENCY_BUCKETS_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2, 5];

const options = <Label extends string>(name: string, help: string, labelNames: Label[]) => ({
  name: `breakwater_${name}`,
  help,
  labelNames,
  registers: [registry],
});

export function counter<Label extends string>(name: string, help: string, labels: Label[] = []): Counter<Label> {
  return new Counter(options(name, help, labels));
}

export function gauge<Label extends string>(name: string, help: string, labels: Label[] = []): Gauge<Label> {
  return new Gauge(options(name, help, labels));
}

export function histogram<Label extends string>(name: string, help: string, labels: Label[] = []): Histogram<Label> {
  return new Histogram({ ...options(name, help, labels), buckets: LATENCY_BUCKETS_SECONDS });
}

/** Refreshes a gauge only when it is read. If that fails or stalls, the scrape goes on with the last value. */
export function onScrape(metric: object, refresh: () => Promise<unknown>): void {
  const collect = (): Promise<unknown> => withDeadline(refresh(), SCRAPE_TIMEOUT_MS, undefined).catch(() => undefined);
  Object.assign(metric, { collect });
}

/** Bounds a label whose values an operator chooses. The first `max` values are kept, and the rest become `(other)`. */
export function boundedLabel(max: number): (value: string) => string {
  const seen = new Set<string>();
  return (value) => {
    if (seen.size < max) seen.add(value);
    return seen.has(value) ? value : '(other)';
  };
}
