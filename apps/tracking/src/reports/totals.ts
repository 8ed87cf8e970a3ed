import type { Metric, MetricGroup } from '../rollups/counts';

/** The sum of each metric over some report keys and periods. A metric that was never counted is absent. */
export type Totals = Partial<Record<Metric, number>>;

export const sum = (values: Record<string, number>): number => Object.values(values).reduce((a, b) => a + b, 0);
export const ratio = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

/** Returns a group's totals by name. For the group `error`, the total of `error:401` comes back under `401`. */
export function breakdown(totals: Totals, group: MetricGroup): Record<string, number> {
  const prefix = `${group}:`;
  const members = Object.entries(totals).filter(([metric]) => metric.startsWith(prefix));
  return Object.fromEntries(members.map(([metric, value = 0]) => [metric.slice(prefix.length), value]));
}

export function addTotals(all: Totals[]): Totals {
  const result: Totals = {};
  for (const [metric, value] of all.flatMap((totals) => Object.entries(totals)) as [Metric, number][]) {
    result[metric] = (result[metric] ?? 0) + value;
  }
  return result;
}
