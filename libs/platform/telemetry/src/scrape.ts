import { AggregatorRegistry } from 'prom-client';
import { registry } from './metrics';

/**
 * The process's metrics in Prometheus's format. A metric that names something of a network's own, such as a partner,
 * has the label `network`. It is never shown: a network gets its own series, and the installation their sums.
 */
export async function scrape(network?: string): Promise<string> {
  const metrics = (await registry.getMetricsAsJSON()).map(({ values, ...metric }) => ({
    ...metric,
    aggregator: 'sum',
    values: values.flatMap(({ labels: { network: owner, ...labels }, ...sample }) =>
      owner === undefined || network === undefined || owner === network ? [{ labels, ...sample }] : [],
    ),
  }));
  return AggregatorRegistry.aggregate([metrics]).metrics();
}
