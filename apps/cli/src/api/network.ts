import { CommandError } from '../command';
import type { ApiClient } from './client';

async function findOnlyNetwork(api: ApiClient): Promise<string> {
  const { networks } = await api.call<{ networks: { network: string }[] }>('GET', '/v1/networks');
  const [only, another] = networks;
  if (only && !another) return only.network;
  const known = networks.map(({ network }) => network).join(', ');
  throw new CommandError(`give --network${known && `: one of ${known}`}`, 2);
}

/** Returns the API path of the network that `--network` names, or else of the only one that the key can see. */
export async function resolveNetworkPath(api: ApiClient, network?: string): Promise<string> {
  return `/v1/networks/${encodeURIComponent(network ?? (await findOnlyNetwork(api)))}`;
}
