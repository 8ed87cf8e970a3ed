import type { Command } from 'commander';
import { type ApiClient, rethrowAsFlagError } from '../api/client';
import { resolveNetworkPath } from '../api/network';
import { type ApiOptions, connect, withApiOptions } from '../api/options';
import type { RegisterCommand } from '../command';

interface Options extends ApiOptions {
  network?: string;
  json?: boolean;
}

interface Key {
  id: string;
  name: string;
  role: string;
  createTime: string;
}

const EXAMPLES = `
Examples:
  breakwater keys create --network demo --role encoder --name "Stadium encoder"
  breakwater keys list --network demo
  breakwater keys revoke --network demo key_0123456789abcdef`;

async function connectToKeys(options: Options): Promise<{ api: ApiClient; path: string }> {
  const api = await connect(options);
  return { api, path: `${await resolveNetworkPath(api, options.network)}/keys` };
}

async function create(options: Options & { role: string; name?: string; assetKey?: string }): Promise<void> {
  const { role, name, assetKey } = options;
  const { api, path } = await connectToKeys(options);
  const created = await api
    .call<Key & { key: string }>('POST', path, { role, name, assetKey })
    .catch(rethrowAsFlagError('network', 'role', 'name', 'assetKey'));
  if (options.json) return console.log(JSON.stringify(created));
  console.error(`Created ${created.id}, with the role ${created.role}. The key is shown only this once:`);
  console.log(created.key);
}

async function list(options: Options): Promise<void> {
  const { api, path } = await connectToKeys(options);
  const keys = await api.list<Key>(path, 'keys').catch(rethrowAsFlagError('network'));
  if (options.json) return console.log(JSON.stringify({ keys }));
  if (keys.length === 0) console.error('The network has no keys.');
  const roleWidth = Math.max(...keys.map(({ role }) => role.length));
  for (const { id, role, createTime, name } of keys) {
    console.log([id, role.padEnd(roleWidth), createTime.slice(0, 10), name].join('  '));
  }
}

async function revoke(id: string, options: Options): Promise<void> {
  const { api, path } = await connectToKeys(options);
  await api.call('DELETE', `${path}/${encodeURIComponent(id)}`).catch(rethrowAsFlagError('network'));
  console.error(`Revoked ${id}.`);
}

export const register: RegisterCommand = (program) => {
  const keys = program.command('keys').description("manage a network's API keys").addHelpText('afterAll', EXAMPLES);
  const subcommand = (name: string, description: string): Command =>
    withApiOptions(keys.command(name).description(description)).option(
      '--network <code>',
      'the network; needed unless the key has access to exactly one',
    );

  subcommand('create', 'make a key and print its secret')
    .requiredOption('--role <role>', 'admin, encoder, reader, supply or forecast')
    .option('--name <name>', 'who or what holds it')
    .option('--asset-key <key>', 'for a supply key: the channel whose bidders it reaches')
    .option('--json', 'print the whole key as JSON')
    .action(create);
  subcommand('list', 'list the keys that have not been revoked').option('--json', 'print JSON').action(list);
  subcommand('revoke <id>', 'stop a key from working').action(revoke);
};
