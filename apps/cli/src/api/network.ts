import { CommandError } from '../command';
import type { ApiClient } from './client';

/** For a command that was given no `--network`. */
export async function onlyNetwork(api: ApiClient): Promise<string> {
  const { networks } = await api.call<{ networks: { network: string }[] }>('GET', '/v1/networks');
  const [only, another] = networks;
  if (only && !another) return only.network;
  const known = networks.map(({ network }) => network).join(', ');
  throw new CommandError(`give --network${known && `: one of ${known}`}`, 2);
}
