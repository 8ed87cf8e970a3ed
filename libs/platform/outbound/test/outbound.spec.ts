import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as zlib from 'node:zlib';
import { Outbound } from '#platform/outbound';
import { eventually } from '../../../../test/support/wait';
import { partnerThat } from './partner';

const DEFAULTS = { trust: 'operator', timeoutMs: 20_000, maxBytes: 1_000_000 };
const toLoopback = async () => [{ address: '127.0.0.1', family: 4 }];
const opened = [];
const closeLater = (thing) => opened[opened.push(thing) - 1];
const partner = async (answer) => closeLater(await partnerThat(answer));
const client = (allowHosts = [], resolve = toLoopback) => closeLater(new Outbound({ allowHosts, resolve }));
const call = (url, more = {}, outbound = client()) => outbound.request({ ...DEFAULTS, url, ...more });
const expectCode = (work, code) => expect(work).rejects.toMatchObject({ name: 'OutboundError', code });

const ok = (response) => response.end('ok');
const encoded =
  (encoding, body, status = 200) =>
  (response) =>
    response.writeHead(status, { 'content-encoding': encoding }).end(body);
const redirect =
  (location, status = 302) =>
  (response) =>
    response.writeHead(status, { location }).end('moved');
const drip = (response) => {
  const timer = setInterval(() => response.write('x'), 10);
  response.on('close', () => clearInterval(timer)).write('x');
};

afterEach(() => opened.splice(0).forEach((thing) => thing.close()));

describe('a request', () => {
  it('gives any status with its headers and body, over one connection', async () => {
    const { url, sockets } = await partner((response) =>
      response.writeHead(404, { 'X-Twice': ['a', 'b'] }).end('gone'),
    );
    const outbound = client();
    for (let round = 0; round < 3; round++) {
      const answer = await call(`${url}/a?b=c`, {}, outbound);
      expect(answer).toMatchObject({ status: 404, headers: { 'x-twice': 'a, b' }, url: `${url}/a?b=c` });
      expect(answer.body.toString()).toBe('gone');
    }
    expect(sockets.size).toBe(1);
  });

  it('turns credentials in the URL into a header', async () => {
    const { host, url, calls } = await partner(ok);
    expect((await call(`http://me:p%40ss@${host}/`)).url).toBe(`${url}/`);
    expect(calls()[0].headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`);
  });

  it.each(['', '/relative', 'file:///nothing', 'data:text/plain,x', 'http://', `http://a/${'x'.repeat(40_000)}`])(
    'refuses bad URL %#',
    (url) => expectCode(call(url), 'BAD_URL'),
  );

  it('refuses a header that would split the request, and goes on working', async () => {
    const { url, calls } = await partner(ok);
    const outbound = client();
    await expectCode(call(url, { headers: { 'x-device-ip': '1\r\nx-evil: 1' } }, outbound), 'BAD_HEADER');
    await call(url, {}, outbound);
    expect(calls()).toHaveLength(1);
  });

  it.each([
    { name: 'hangs up', answer: (response) => response.destroy() },
    { name: 'does not speak HTTP', answer: (response) => response.socket.end('secret garbage\r\n\r\n') },
    {
      name: 'stops short',
      answer: (response) => response.socket.end('HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\nabc'),
    },
  ])('names no secret when the partner $name', async ({ answer }) => {
    const { host } = await partner(answer);
    const error = await call(`http://me:secret@${host}/secret?key=secret`).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'CONNECTION', retryable: true, message: expect.stringContaining(host) });
    expect(error.message).not.toContain('secret');
  });

  it.each([
    { name: 'once, on a new connection', repeatable: true, drops: [2], sent: 3, result: 200 },
    { name: 'no more than once', repeatable: true, drops: [2, 3], sent: 3, result: 'CONNECTION' },
    { name: 'only if it is repeatable', repeatable: false, drops: [2], sent: 2, result: 'CONNECTION' },
  ])('repeats a call whose kept-alive connection was dropped $name', async ({ repeatable, drops, sent, result }) => {
    const { url, calls } = await partner((response) =>
      drops.includes(calls().length) ? response.destroy() : ok(response),
    );
    const outbound = client();
    await call(url, {}, outbound);
    const { status, code } = await call(url, { repeatable }, outbound).catch((error) => error);
    expect(status ?? code).toEqual(result);
    expect(calls().length).toEqual(sent);
  });

  it('reports a name that does not resolve', async () => {
    const outbound = client([], () => Promise.reject(Object.assign(new Error('no'), { code: 'ENOTFOUND' })));
    await expect(call('http://nowhere.test/', {}, outbound)).rejects.toThrow('nowhere.test failed (ENOTFOUND)');
  });

  it('bounds the connections to an origin and the calls that wait for them', async () => {
    const held = [];
    const { url, sockets, calls } = await partner((response) =>
      held.length < 16 ? held.push(response) : ok(response),
    );
    const outbound = closeLater(new Outbound({ allowHosts: [], maxConnectionsPerOrigin: 16 }));
    const stop = new AbortController();
    const first = Array.from({ length: 17 }, () => call(url, {}, outbound));
    const waiting = Array.from({ length: 4_095 }, () =>
      call(url, { signal: stop.signal }, outbound).catch(({ code }) => code),
    );
    await expectCode(call(url, {}, outbound), 'OVERLOADED');
    stop.abort();
    expect(new Set(await Promise.all(waiting))).toEqual(new Set(['ABORTED']));
    // A matcher that fails prints what it was given, and printing responses takes seconds.
    await eventually(() => expect(held.length).toBe(16));
    held.forEach(ok);
    await Promise.all(first);
    expect(sockets.size).toBe(16);
    expect(calls()).toHaveLength(17);
  });
});

describe('the deadline', () => {
  it.each([
    { name: 'headers that never come', answer: () => undefined },
    { name: 'a body that stalls after the headers', answer: (response) => response.flushHeaders() },
    { name: 'a dripping body', answer: drip },
  ])('covers $name, and closes the connection', async ({ answer }) => {
    const { url, sockets, calls } = await partner(answer);
    await expectCode(call(url, { timeoutMs: 200 }), 'TIMEOUT');
    if (calls().length > 0) await eventually(() => expect([...sockets][0].destroyed).toBe(true));
  });

  it('covers a chain of redirects as a whole', async () => {
    const { url } = await partner((response) => setTimeout(redirect('/'), 60, response));
    await expectCode(call(url, { timeoutMs: 200, maxRedirects: 20 }), 'TIMEOUT');
  });

  it('covers DNS, and the request is not sent late', async () => {
    const { port, sockets, calls } = await partner(ok);
    let answerLookup;
    const outbound = client([], () => new Promise((resolve) => (answerLookup = resolve)));
    await expectCode(call(`http://slow.test:${port}/late`, { timeoutMs: 100 }, outbound), 'TIMEOUT');
    answerLookup(await toLoopback());
    await eventually(() => expect([...sockets][0].destroyed).toBe(true));
    await call(`http://slow.test:${port}/next`, {}, outbound);
    expect(calls().map(({ url }) => url)).toEqual(['/next']);
  });

  it('sends nothing once it has passed or the call is cancelled', async () => {
    const { url, sockets } = await partner(ok);
    await expectCode(call(url, { timeoutMs: 0 }), 'TIMEOUT');
    await expectCode(call(url, { signal: AbortSignal.abort() }), 'ABORTED');
    expect(sockets.size).toBe(0);
  });

  it('does not fail a ping whose status has come', async () => {
    const { url } = await partner((response) => response.write(Buffer.alloc(200_000)));
    expect(await client().ping({ ...DEFAULTS, url })).toMatchObject({ status: 200 });
  });
});

describe('compression and size', () => {
  describe.each([
    ['gzip', zlib.gzipSync],
    ['GZIP', zlib.gzipSync],
    ['deflate', zlib.deflateSync],
    ['deflate', zlib.deflateRawSync],
    ['br', zlib.brotliCompressSync],
    ['identity', (bytes) => bytes],
  ])('%s', (encoding, compress) => {
    it.each([1_000, 300_000])('inflates %d bytes up to the cap, and not one more', async (size) => {
      const plain = Buffer.alloc(size, 'vast');
      const { url } = await partner(encoded(encoding, compress(plain)));
      expect((await call(url, { maxBytes: size })).body.equals(plain)).toBe(true);
      await expectCode(call(url, { maxBytes: size - 1 }), 'TOO_LARGE');
    });
  });

  it('takes a 204 labelled gzip as empty', async () => {
    const { url } = await partner(encoded('gzip', undefined, 204));
    expect(await call(url)).toMatchObject({ status: 204, body: { length: 0 } });
  });

  it('labels a request body that it compresses', async () => {
    const { url, calls } = await partner(ok);
    await call(url, { method: 'POST', body: '{"id":"é"}', gzip: true });
    expect(calls()[0].headers['content-encoding']).toBe('gzip');
    expect(zlib.gunzipSync(calls()[0].body).toString()).toBe('{"id":"é"}');
  });

  it.each([
    ['gzip', 'plain text'],
    ['gzip', zlib.gzipSync('cut short').subarray(0, 15)],
    ['compress', 'unknown'],
  ])('refuses a body that is not the %s it claims', async (encoding, body) => {
    await expectCode(call((await partner(encoded(encoding, body))).url), 'BAD_ENCODING');
  });
});

describe('the guard', () => {
  it.each([
    '127.0.0.1',
    '127.1',
    '2130706433',
    '0x7f.0.0.1',
    '0177.0.0.1',
    '127.0.0.1.',
    '[::ffff:127.0.0.1]',
    'rebound.test',
  ])('keeps a third party from %s', async (host) => {
    const { port, sockets } = await partner(ok);
    await expectCode(call(`http://${host}:${port}/`, { trust: 'third-party' }), 'REFUSED_ADDRESS');
    expect(sockets.size).toBe(0);
  });

  it('judges what the system resolver gives, even where the operator has a connection', async () => {
    const { port } = await partner(ok);
    const outbound = closeLater(new Outbound({ allowHosts: [] }));
    await call(`http://localhost:${port}/`, {}, outbound);
    await expectCode(call(`http://localhost:${port}/`, { trust: 'third-party' }, outbound), 'REFUSED_ADDRESS');
  });

  it.each(['ads.test', 'ads.test:PORT', '127.0.0.1', '127.0.0.1:PORT', '127.0.0.0/8'])(
    'lets %s through when allowed',
    async (entry) => {
      const { port } = await partner(ok);
      const outbound = client([entry.replace('PORT', port)]);
      expect((await call(`http://ads.test:${port}/`, { trust: 'third-party' }, outbound)).status).toBe(200);
    },
  );

  it('looks a name up once for many connections', async () => {
    const { port, sockets } = await partner(ok);
    const resolve = jest.fn(toLoopback);
    const outbound = client([], resolve);
    await Promise.all([1, 2, 3].map(() => call(`http://ads.test:${port}/`, {}, outbound)));
    expect(sockets.size).toBe(3);
    expect(resolve.mock.calls).toHaveLength(1);
  });

  it.each(['operator', 'third-party'])('checks where a redirect from an %s URL leads', async (trust) => {
    const inner = await partner(ok);
    const outer = await partner(redirect(inner.url));
    await expectCode(call(outer.url, { trust }, client([outer.host])), 'REFUSED_ADDRESS');
    expect(outer.calls()).toHaveLength(1);
    expect(inner.sockets.size).toBe(0);
  });
});

describe('redirects', () => {
  const headers = { Authorization: 'Bearer k', 'X-Api-Key': 'k', Cookie: 'c=1', 'X-Device-IP': '192.0.2.1' };

  it('leave credentials of any name behind at another origin', async () => {
    const inner = await partner(ok);
    const outer = await partner(redirect(`${inner.url}/there`));
    expect((await call(outer.url, { headers }, client([inner.host]))).url).toBe(`${inner.url}/there`);
    expect(Object.keys(inner.calls()[0].headers).sort()).toEqual([
      'accept-encoding',
      'connection',
      'host',
      'user-agent',
      'x-device-ip',
    ]);
  });

  it.each([
    [302, 'GET', ''],
    [303, 'GET', ''],
    [307, 'POST', 'bid'],
  ])(
    'keep trust and credentials within the origin, where a %d after a POST makes a %s',
    async (status, method, body) => {
      const { url, calls } = await partner((response, request) =>
        (request.url === '/' ? redirect('next', status) : ok)(response),
      );
      await call(url, { method: 'POST', body: 'bid', headers });
      expect(calls()[1]).toMatchObject({ url: '/next', method, headers: { authorization: 'Bearer k' } });
      expect(calls()[1].body.toString()).toBe(body);
    },
  );

  it('stop at the limit, and at another scheme', async () => {
    const loop = await partner(redirect('/'));
    await expectCode(call(loop.url, { maxRedirects: 2 }), 'TOO_MANY_REDIRECTS');
    expect(loop.calls()).toHaveLength(3);
    await expectCode(call((await partner(redirect('file:///nothing'))).url), 'BAD_URL');
  });
});

describe('a download', () => {
  const media = randomBytes(3_000_000);
  let folder, file;
  const download = async (answer, more = {}, to = file) =>
    client().download({ ...DEFAULTS, url: (await partner(answer)).url, maxBytes: media.length, ...more }, to);

  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'download-'));
    file = join(folder, 'ad.mp4');
    writeFileSync(file, 'old');
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  it.each([
    { name: 'plain', answer: (response) => response.end(media), expected: media },
    { name: 'gzipped', answer: encoded('gzip', zlib.gzipSync(media.subarray(9_999))), expected: media.subarray(9_999) },
    {
      name: 'ended by closing the connection',
      answer: ({ socket }) => socket.end(Buffer.concat([Buffer.from('HTTP/1.0 200 OK\r\n\r\n'), media])),
      expected: media,
    },
    { name: 'empty', answer: (response) => response.end(), expected: Buffer.alloc(0) },
  ])('stores a body that is $name', async ({ answer, expected }) => {
    expect(await download(answer)).toMatchObject({ status: 200, bytes: expected.length });
    expect(readFileSync(file).equals(expected)).toBe(true);
  });

  it.each([
    { result: 'TOO_LARGE', answer: (response) => response.end(media), more: { maxBytes: 2_000_000 } },
    { result: 'TOO_LARGE', answer: encoded('gzip', zlib.gzipSync(Buffer.alloc(4_000_000))) },
    { result: 'BAD_ENCODING', answer: encoded('gzip', 'plain text') },
    { result: 'BAD_ENCODING', answer: encoded('compress', 'plain text') },
    { result: 'TIMEOUT', answer: drip, more: { timeoutMs: 200 } },
    { result: 404, answer: (response) => response.writeHead(404).end('no') },
  ])('leaves the folder as it was after $result', async ({ result, answer, more }) => {
    expect(
      await download(answer, more).then(
        ({ status }) => status,
        ({ code }) => code,
      ),
    ).toBe(result);
    expect(readdirSync(folder)).toEqual(['ad.mp4']);
    expect(readFileSync(file, 'utf8')).toBe('old');
  });

  it('reports a file that cannot be written', async () => {
    await expect(download(drip, {}, join(folder, 'missing/ad.mp4'))).rejects.toMatchObject({ code: 'ENOENT' });
  });
});
