import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** The process's metrics. Declare each at the top of the file that moves it, and keep label values bounded. */
export const registry = new Registry();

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
