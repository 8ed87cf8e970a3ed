import { gzipSync } from 'node:zlib';
import { startBreakwater } from '../../../../test/support/breakwater';
import { TestChannel } from '../../../../test/support/test-channel';

let breakwater, channel;
beforeAll(async () => {
  const env = { BREAKWATER_TRUSTED_PROXIES: '127.0.0.1', BREAKWATER_ADDRESS_RATE_LIMIT: '5' };
  breakwater = await startBreakwater({ env });
  channel = await TestChannel.create(breakwater);
});
afterAll(() => breakwater.stop());

const json = '{\r\n "displayName": "Café"\r\n}\r\n';
const put = (body, headers?) => breakwater.request('PUT', channel.path, { body, headers });

describe('a JSON body', () => {
  it.each([
    ['with a byte-order mark', `\ufeff${json}`, {}],
    ['in UTF-16', Buffer.from(`\ufeff${json}`, 'utf16le'), {}],
    [
      'in a declared code page',
      Buffer.from(json, 'latin1'),
      { 'content-type': 'application/json; charset=ISO-8859-1' },
    ],
    ['labelled as a form, as curl does', json, { 'content-type': 'application/x-www-form-urlencoded' }],
    ['gzipped', gzipSync(json), { 'content-encoding': 'GZIP' }],
  ])('is read %s', async (_name, body, headers) => {
    expect((await put(body, headers)).json).toMatchObject({ displayName: 'Café' });
  });

  it.each([
    ['an undeclared code page', Buffer.from(json, 'latin1'), {}, 400, /not valid utf-8/],
    [
      'bad syntax, without quoting it',
      '{"hmacKey": hunter2}',
      {},
      400,
      /^body: is not valid JSON( \(at character \d+\))?$/,
    ],
    ['a NUL', '{"displayName":"a\\u0000"}', {}, 400, /NUL/],
    ['endless nesting', `${'['.repeat(50_000)}${']'.repeat(50_000)}`, {}, 400, /nested more than 32/],
    ['a misspelt field', '{"floorCmp":1}', {}, 400, /floorCmp: is not a known field/],
    [
      'too many bytes once inflated',
      gzipSync(' '.repeat(5_000_000)),
      { 'content-encoding': 'gzip' },
      413,
      /limit of \d+ bytes/,
    ],
    ['a false encoding', json, { 'content-encoding': 'gzip' }, 400, /not valid gzip/],
  ])('is refused for %s', async (_name, body, headers, code, message) => {
    expect((await put(body, headers)).json.error).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

it('allows other origins on player routes alone', async () => {
  const headers = { origin: 'https://player.example', 'access-control-request-headers': 'content-type' };
  const allowed = async (method, path) =>
    (await breakwater.request(method, path, { headers })).headers.get('access-control-allow-origin');
  expect(await allowed('OPTIONS', `${channel.path}/sessions`)).toBe(headers.origin);
  expect(await allowed('POST', '/v1/networks/net/channels/unknown/sessions')).toBe(headers.origin);
  expect(await allowed('GET', channel.path)).toBeNull();
});

it("rate-limits each viewer's address separately, as a trusted proxy states it", async () => {
  const from = (address) => breakwater.request('GET', '/healthz', { headers: { 'x-forwarded-for': address } });
  const flood = await Promise.all(Array.from({ length: 100 }, () => from('198.51.100.1')));
  expect(flood.find(({ status }) => status === 429).headers.get('retry-after')).toBe('1');
  expect((await from('198.51.100.2')).status).toBe(200);
});

describe('a flood', () => {
  const send = (method, path, from, key = null) =>
    breakwater.request(method, path, {
      key,
      body: method === 'POST' ? '{}' : undefined,
      headers: { 'x-forwarded-for': from },
    });
  const statusesOf = async (request) =>
    [
      ...new Set((await Promise.all(Array.from({ length: 100 }, (_, n) => request(n)))).map(({ status }) => status)),
    ].sort();

  it.each([
    ['one IPv6 /64', '/healthz', (n) => `2001:db8:0:1::${n}`, 200],
    ['one IPv6 /64, on the fast path', '/t/forged/start', (n) => `2001:db8:0:2:${n}::1`, 403],
    ['one address with changing ports', '/healthz', (n) => `198.51.100.3:${40_000 + n}`, 200],
    ['forged billing notices', '/openrtb2/bill?sale=forged', () => '198.51.100.4', 403],
  ])('from %s is limited', async (_name, path, from, usual) => {
    expect(await statusesOf((n) => send('GET', path, from(n)))).toEqual([usual, 429]);
  });

  it("of wrong keys at the auction is limited, while a partner's own key at that address is not", async () => {
    const { key } = await breakwater.ok('POST', '/v1/networks/net/keys', { role: 'supply' });
    const auction = (given) => send('POST', '/openrtb2/auction', '198.51.100.5', given);
    // The empty bid request gets a 400 once its key has been accepted.
    expect((await auction(key)).status).toBe(400);
    const [wrong, right] = await Promise.all([
      statusesOf((n) => auction(`bw_guess_${n}`)),
      statusesOf(() => auction(key)),
    ]);
    expect(wrong).toEqual([401, 429]);
    expect(right).toEqual([400]);
  });
});

it('takes a key as the password of Basic authentication', async () => {
  const authorization = `Basic ${Buffer.from(`encoder:${breakwater.adminKey}`).toString('base64')}`;
  expect((await breakwater.request('GET', channel.path, { headers: { authorization } })).status).toBe(200);
});

it('rate-limits each key separately', async () => {
  const { key } = await breakwater.ok('POST', '/v1/networks/net/keys', { role: 'reader' });
  await breakwater.processOf('breaks').kill();
  await breakwater.processOf('breaks').start({ BREAKWATER_KEY_RATE_LIMIT: '5' });
  const flood = await Promise.all(Array.from({ length: 100 }, () => breakwater.request('GET', '/v1/whoami', { key })));
  expect(flood.find(({ status }) => status === 429).json.error.message).toContain('from this key');
  expect((await breakwater.request('GET', '/v1/whoami')).status).toBe(200);
});
