import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Pool } from 'undici';

interface Job {
  /** Each request's number is appended to this. */
  urlPrefix: string;
  requests: number;
}

const CONNECTIONS = 128;

/** Measures the baseline for prefetch: how many answers per second an `undici` process reads without parsing them. */
export async function bareClientRate(job: Job): Promise<number> {
  const child = fork(__filename, { execArgv: [] });
  child.send(job);
  const [perSecond] = (await Promise.race([once(child, 'message'), once(child, 'exit').then(() => [])])) as [number?];
  if (perSecond === undefined) throw new Error('The bare client failed');
  child.kill();
  return perSecond;
}

async function fetchAll({ urlPrefix, requests }: Job): Promise<number> {
  const { origin } = new URL(urlPrefix);
  const pool = new Pool(origin, { connections: CONNECTIONS });
  const measure = async (): Promise<number> => {
    const startedAt = performance.now();
    let [sent, withAds] = [0, 0];
    const work = async (): Promise<void> => {
      while (sent < requests) {
        const { body } = await pool.request({
          method: 'GET',
          path: urlPrefix.slice(origin.length) + sent++,
        });
        if ((await body.text()).endsWith('</Ad></VAST>')) withAds++;
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, work));
    if (withAds < requests / 2) throw new Error(`Only ${withAds} of ${requests} answers held ads`);
    return (1000 * requests) / (performance.now() - startedAt);
  };
  await measure();
  return measure();
}

if (require.main === module) {
  process.once('message', (job: Job) => void fetchAll(job).then((perSecond) => process.send?.(perSecond)));
  process.once('disconnect', () => process.exit());
}
