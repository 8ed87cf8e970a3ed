import { strictEqual } from 'node:assert';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Pool } from 'undici';
import { chunk } from '#basics/collections';
import { Database, migrate } from '#platform/database';
import { CallQueue, Outbound } from '#platform/outbound';
import { startTemporaryPostgres } from '../test/support/postgres';
import { eventually } from '../test/support/wait';
import type { Benchmark } from './benchmark';

const CONCURRENCY = 64;
const PARTNER = `
  const body = Buffer.alloc(2000, 'x');
  const server = require('node:http').createServer((_, response) => response.end(body));
  server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));`;

async function measureRate(count: number, work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return (count * 1000) / (performance.now() - startedAt);
}

function requestRate(count: number, request: () => Promise<unknown>): Promise<number> {
  let left = count;
  const caller = async (): Promise<void> => {
    while (left-- > 0) await request();
  };
  return measureRate(count, () => Promise.all(Array.from({ length: CONCURRENCY }, caller)));
}

/** Measures calls per second, from the first enqueue to the last recorded outcome. Every call has a dedupe key. */
async function queueRate(count: number, outbound: Outbound, origin: string): Promise<number> {
  const postgres = await startTemporaryPostgres();
  await migrate(postgres.url);
  const database = new Database(postgres.url);
  let delivered = 0;
  const queue = new CallQueue(database, outbound, {
    table: 'tracking_calls',
    onOutcomes: (outcomes) => Promise.resolve((delivered += outcomes.filter((outcome) => outcome.delivered).length)),
  });
  const calls = Array.from({ length: count }, (_, n) => ({ url: `${origin}/${n}`, dedupeKey: String(n) }));
  try {
    queue.start();
    return await measureRate(count, async () => {
      for (const batch of chunk(calls, 1_000)) await queue.enqueue(batch);
      await eventually(() => strictEqual(delivered, count), 120_000);
    });
  } finally {
    await queue.stop();
    await database.close();
    await postgres.stop();
  }
}

export const benchmark: Benchmark = {
  title: 'Outbound calls to a loopback partner, against bare undici',
  async run({ quick }) {
    const count = quick ? 3_000 : 30_000;
    const partner = new Worker(PARTNER, { eval: true });
    const [port] = (await once(partner, 'message')) as [number];
    const origin = `http://127.0.0.1:${port}`;
    const pool = new Pool(origin);
    const outbound = new Outbound({ allowHosts: ['127.0.0.1'] });
    const bare = async (): Promise<unknown> =>
      (await pool.request({ method: 'GET', path: '/vast' })).body.arrayBuffer();
    const guarded = (): Promise<unknown> =>
      outbound.request({ url: `${origin}/vast`, trust: 'third-party', timeoutMs: 10_000, maxBytes: 100_000 });
    try {
      for (const warmUp of [bare, guarded]) await requestRate(count / 3, warmUp);
      const [baseline, direct] = [await requestRate(count, bare), await requestRate(count, guarded)];
      const queued = await queueRate(count, outbound, origin);
      return [
        { name: 'undici Pool.request', value: baseline, unit: 'calls/s' },
        { name: 'Outbound.request', value: direct, unit: 'calls/s' },
        { name: 'Outbound.request / undici', value: direct / baseline, atLeast: 0.8 },
        { name: 'CallQueue, stored, sent and recorded', value: queued, unit: 'calls/s' },
        { name: 'CallQueue / undici', value: queued / baseline },
      ];
    } finally {
      outbound.close();
      await Promise.all([pool.destroy(), partner.terminate()]);
    }
  },
};
