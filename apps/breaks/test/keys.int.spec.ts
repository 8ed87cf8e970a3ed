import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { runBreakwater } from '../../../test/support/command';
import { freePort } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { inSeconds, newChannel } from './fixtures';
import { runSql } from './run-sql';

let api: Breakwater;
beforeAll(async () => void (api = await startBreakwater()));
afterAll(() => api.stop());

const newKey = (network, role) => api.ok('POST', `/v1/networks/${network}/keys`, { role, name: `the ${role}` });

it('limits each key to its role and network, stores only a hash, audits its changes, and refuses it once revoked', async () => {
  const channel = await newChannel(api, {}, 'roles');
  const [reader, encoder, supply] = [
    await newKey('roles', 'reader'),
    await newKey('roles', 'encoder'),
    await newKey('roles', 'supply'),
  ];
  const status = async ({ key }, method, path, body?) => (await api.request(method, path, { key, body })).status;
  const announcement = { expectedDuration: '30s', expectedStartTime: inSeconds(3_600) };

  expect(await status(reader, 'GET', channel.adBreaks)).toBe(200);
  expect(await status(reader, 'POST', channel.adBreaks, announcement)).toBe(403);
  expect(await status(encoder, 'POST', `${channel.adBreaks}?adBreakId=b`, announcement)).toBe(200);
  expect(await status(encoder, 'PATCH', `${channel.adBreaks}/b`, { expectedDuration: '9s' })).toBe(200);
  expect(await status(encoder, 'PUT', channel.path, {})).toBe(403);
  expect(await status(encoder, 'GET', '/v1/networks/6062/channels/final')).toBe(403);
  expect((await api.request('GET', '/v1/whoami', supply)).json).toMatchObject({ role: 'supply', network: 'roles' });
  expect((await api.request('GET', '/v1/networks', reader)).json).toEqual({
    networks: [{ network: 'roles', channels: 1 }],
  });
  expect(
    JSON.stringify([await runSql(api, 'SELECT * FROM api_keys'), await api.ok('GET', '/v1/networks/roles/keys')]),
  ).not.toContain(reader.key);

  expect((await api.request('DELETE', `/v1/networks/6062/keys/${reader.id}`)).status).toBe(404);
  await api.ok('DELETE', `/v1/networks/roles/keys/${reader.id}`);
  expect((await api.ok('GET', '/v1/networks/roles/audit?pageSize=3')).entries).toMatchObject([
    { action: 'key.revoked', keyId: 'root', resource: `keys/${reader.id}` },
    { action: 'break.updated', keyName: 'the encoder', fields: ['expectedDuration'] },
    { action: 'break.created', keyId: encoder.id },
  ]);
  await eventually(async () => expect(await status(reader, 'GET', channel.adBreaks)).toBe(401));
});

it('creates, lists and revokes keys from the command line', async () => {
  const env = { BREAKWATER_ADMIN_KEY: api.adminKey, BREAKWATER_PUBLIC_URL: api.url };
  const keys = (...args: string[]) => runBreakwater(['keys', ...args, '--network', 'cli'], { env });
  const key = (await keys('create', '--role', 'Admin', '--name', 'Desk')).stdout.trim();
  const { stdout } = await keys('list', '--key', key);
  expect(stdout).toMatch(/^key_\w+ +admin +\S+ +Desk\n$/);
  await newKey('cli', 'forecast');
  const dateColumns = (await keys('list')).stdout.match(/^.*(?=\d{4}-\d\d-\d\d)/gm).map(({ length }) => length);
  expect(dateColumns).toEqual([dateColumns[0], dateColumns[0]]);
  expect((await keys('revoke', stdout.split(' ')[0])).code).toBe(0);
  expect(await keys('revoke', 'key_0')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has no key with this id'),
  });
  expect((await keys('list', '--url', `http://127.0.0.1:${await freePort()}`)).stderr).toContain('ECONNREFUSED');
});
