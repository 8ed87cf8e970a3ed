import fc from 'fast-check';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { freePort, startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { Client } from '../src';

let partner, client;
beforeAll(async () => (partner = await startPartner()));
beforeEach(() => (client = new Client(partner.url)));
afterEach(() => client.close());
afterAll(() => partner.close());

it('reads an answer with a length or in chunks, however it is split into packets', async () => {
  let pieces;
  const server = createServer({ noDelay: true }, (socket) =>
    socket.on('data', async () => {
      for (const piece of pieces) await new Promise((written) => socket.write(piece, written)).then(nextTurn);
    }),
  );
  await new Promise((ready) => server.listen(0, '127.0.0.1', ready));
  const raw = new Client(`http://127.0.0.1:${server.address().port}`);
  const parts = fc.array(fc.constantFrom('<VAST>', '\r\n', '0\r\n\r\n', 'x'.repeat(17)), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(parts, fc.boolean(), fc.integer({ min: 1, max: 60 }), async (chunks, chunked, size) => {
      const body = chunks.join('');
      const framed = chunked
        ? `Transfer-Encoding: chunked\r\n\r\n${chunks.map((each) => `${each.length.toString(16)}\r\n${each}\r\n`).join('')}0\r\n\r\n`
        : `Content-Length: ${body.length}\r\n\r\n${body}`;
      pieces = `HTTP/1.1 200 OK\r\n${framed}`.match(new RegExp(`[^]{1,${size}}`, 'g'));
      expect(await raw.request('GET', '/')).toMatchObject({ status: 200, body });
    }),
    { seed: 1, numRuns: 80 },
  );
  raw.close();
  server.close();
}, 60_000);

it('sends a request while earlier ones are unanswered, and ends them all on close', async () => {
  partner.on('/hang', (_call, response) => response);
  const answers = Array.from({ length: 20 }, () => client.request('GET', '/hang', { retryForMs: 60_000 }));
  await eventually(() => expect(partner.calls('/hang')).toHaveLength(20));
  client.close();
  expect(new Set((await Promise.all(answers)).map(({ status }) => status))).toEqual(new Set([0]));
});

it('tries again after a 5xx, a 429 and a broken connection, but only if asked to', async () => {
  const replies = [503, 503, 429, 'drop', 204];
  partner.on('/flaky', (_call, response) => {
    const reply = replies.shift();
    return reply === 'drop' ? response.destroy() : response.writeHead(reply).end();
  });
  expect((await client.request('GET', '/flaky')).status).toBe(503);
  expect((await client.request('GET', '/flaky', { retryForMs: 60_000 })).status).toBe(204);
  expect(partner.calls('/flaky')).toHaveLength(5);
});

it('keeps the path of its base URL, and sends and reads UTF-8', async () => {
  partner.on('/base/echo', ({ body, headers }) => ({ ...JSON.parse(body), authorization: headers.authorization }));
  const prefixed = new Client(`${partner.url}/base/`);
  const answer = await prefixed.call('POST', '/echo', { body: { name: 'Köln ⚽' }, key: 'k' });
  prefixed.close();
  expect(answer).toEqual({ name: 'Köln ⚽', authorization: 'Bearer k' });
});

it('names the cause when a call fails', async () => {
  partner.on('/page', () => '<html>');
  await expect(client.call('GET', '/page')).rejects.toThrow(/answered 200, and not as Breakwater does/);
  const nobody = new Client(`http://127.0.0.1:${await freePort()}`);
  await expect(nobody.call('GET', '/')).rejects.toThrow(/cannot reach .*ECONNREFUSED/);
});
