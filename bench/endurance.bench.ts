import { Database } from '#platform/database';
import type { Benchmark } from './benchmark';
import { ChannelFixture } from './support/channel-fixture';
import { parseDemandKind } from './support/rehearsal';
import { residentMegabytesOf } from './support/resource-usage';
import { withServers } from './support/servers';

const CHURN = 0.1;
/** The cache is small enough to fill early in the run, since memory is meant to grow until it is full. */
const POD_CACHE_MB = 64;

async function databaseBytes(url: string): Promise<number> {
  const database = new Database(url);
  const [row] = await database.query<{ bytes: number }>('SELECT pg_database_size(current_database())::float8 AS bytes');
  await database.close();
  return row?.bytes ?? NaN;
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

export const benchmark: Benchmark = {
  title:
    '50 breaks in a row, with a tenth of the audience replaced before each, and a pod cache of 64 MB (--viewers=N)',
  run({ quick, flags }) {
    const [breaks, count] = [quick ? 5 : 50, Number(flags.viewers ?? (quick ? 200 : 4_000))];
    return withServers({ kafka: false }, () =>
      ChannelFixture.use(
        parseDemandKind(flags),
        { env: { BREAKWATER_POD_CACHE_MB: String(POD_CACHE_MB) } },
        async (fixture) => {
          const { product } = fixture;
          const viewers = await fixture.join(count);
          const bytesBefore = await databaseBytes(product.databaseUrl);
          const megabytes: number[] = [];
          for (let played = 0; played < breaks; played++) {
            await fixture.leave(viewers.splice(0, count * CHURN));
            viewers.push(...(await fixture.join(count - viewers.length)));
            await fixture.ask(viewers, (await fixture.prefetch(count)).adBreakId);
            megabytes.push(residentMegabytesOf(product.processOf('decisioning').pid));
          }
          const bytes = (await databaseBytes(product.databaseUrl)) - bytesBefore;
          const fifth = breaks / 5;
          const means = [0, 1, 2, 3, 4].map((part) => mean(megabytes.slice(part * fifth, (part + 1) * fifth)));
          return [
            ...means.map((value, part) => ({
              name: `memory over breaks ${part * fifth + 1} to ${(part + 1) * fifth}`,
              value: Math.round(value),
              unit: 'MiB',
            })),
            { name: 'the last fifth / the one before', value: (means[4] ?? NaN) / (means[3] ?? NaN), atMost: 1.1 },
            {
              name: 'database for each viewer and break, before beacons',
              value: bytes / breaks / count,
              unit: 'bytes',
            },
          ];
        },
      ),
    );
  },
};
