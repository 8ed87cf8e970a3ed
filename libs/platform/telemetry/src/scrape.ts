import { AggregatorRegistry } from 'prom-client';
import { registry } from './metrics';

/**
 * Returns the process's metrics in Prometheus's format. A metric that names something of a network's own, such as a
 * partner, has the label `network`. That label is never shown: given a `network`, only its series are returned, and
 * otherwise the series of all networks are summed.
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
