import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { PassThrough } from 'node:stream';
import { FeedBroadcaster } from '../src/feed/feed-broadcaster';

it('holds one write for a client that stops reading, and drops it after a minute', async () => {
  const turns = {};
  const jobs = { every: (_intervalMs, name, job) => ((turns[name] = job), { wake() {} }) };
  const data = 'x'.repeat(1_000_000);
  const endless = {
    findHeads: async () => new Map([['tv', 1_000]]),
    findAfter: async (_network, id) => [{ id: id + 1, type: 'break.changed', data }],
  };
  const noRevokedKeys = { findRevokedIds: async () => [] };
  const broadcaster = new FeedBroadcaster(jobs, { onClosing() {} }, noRevokedKeys, endless);
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = get(`http://127.0.0.1:${server.address().port}`, (answer) => answer.on('error', () => {}).pause());
  client.on('error', () => {});
  try {
    const [, response] = await once(server, 'request');
    await broadcaster.add('tv', { keyId: 'key', role: 'admin' }, 0, () => response);
    for (let turn = 0; turn < 100; turn++) await turns['live feed']();
    expect(response.writableLength).toBeLessThan(2 * data.length);

    await turns['live feed heartbeats']();
    expect({ destroyed: response.destroyed }).toEqual({ destroyed: false });
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
    await turns['live feed heartbeats']();
    expect({ destroyed: response.destroyed }).toEqual({ destroyed: true });
  } finally {
    jest.restoreAllMocks();
    client.destroy();
    server.close();
  }
});

it("sends heartbeats, and ends a revoked key's stream at a check that runs more than once a second", async () => {
  const jobs = { all: {}, every: (intervalMs, name, job) => ((jobs.all[name] = { intervalMs, job }), { wake() {} }) };
  const keys = { findRevokedIds: async () => ['revoked'] };
  const broadcaster = new FeedBroadcaster(jobs, { onClosing() {} }, keys, { findHeads: async () => new Map() });
  const [kept, revoked] = [0, 1].map(() => Object.assign(new PassThrough(), { writeHead() {} }));
  await broadcaster.add('tv', { keyId: 'kept', role: 'reader' }, 0, () => kept);
  await broadcaster.add('tv', { keyId: 'revoked', role: 'reader' }, 0, () => revoked);

  await jobs.all['live feed keys'].job();
  await jobs.all['live feed heartbeats'].job();
  expect({ keptEnded: kept.writableEnded, revokedEnded: revoked.writableEnded }).toEqual({
    keptEnded: false,
    revokedEnded: true,
  });
  expect(String(kept.read())).toContain(': heartbeat');
  expect(jobs.all['live feed keys'].intervalMs).toBeLessThan(1_000);
});
