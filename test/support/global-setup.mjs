// Prepares what the integration tests share. PostgreSQL and Kafka are started unless the environment names them.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import cleanUp from './global-teardown.mjs';

const built = (name) => createRequire(import.meta.url)(`../../dist/test/support/${name}.js`);
const { env } = process;

async function providePostgres(cleanUps) {
  const { createTestDatabase, startTemporaryPostgres } = built('postgres');
  if (!env.TEST_DATABASE_URL) {
    // The tests that crash a database have one of their own.
    const postgres = await startTemporaryPostgres({ fsync: 'off', full_page_writes: 'off' });
    cleanUps.push(() => postgres.stop());
    env.TEST_DATABASE_URL = postgres.url;
  }
  delete env.TEST_DATABASE_TEMPLATE;
  const template = await createTestDatabase();
  cleanUps.push(() => template.drop());
  env.TEST_DATABASE_TEMPLATE = new URL(template.url).pathname.slice(1);
}

async function provideKafka(cleanUps) {
  if (env.TEST_KAFKA_BROKERS) return;
  const kafka = await built('kafka').startKafka();
  if (!kafka) return;
  cleanUps.push(() => kafka.stop());
  env.TEST_KAFKA_BROKERS = kafka.brokers.join(',');
}

/** Starts the product once, for `quick-start.cjs` to record. */
async function provideQuickStart(cleanUps) {
  const { preloading, projectPath } = built('project');
  const folder = mkdtempSync(join(tmpdir(), 'breakwater-start-'));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  const variables = { TEST_START_CACHE: folder, ...preloading(projectPath('test/support/quick-start.cjs')) };
  // A product that does not start is for its own tests to report.
  const product = await built('breakwater')
    .startBreakwater({ env: variables })
    .catch(() => undefined);
  await product?.processes[0].kill('SIGTERM');
  await product?.stop();
  if (!existsSync(join(folder, 'index.json'))) return;
  const { NODE_OPTIONS = '' } = env;
  cleanUps.push(() => (env.NODE_OPTIONS = NODE_OPTIONS));
  Object.assign(env, variables);
}

export default async function setUp() {
  const cleanUps = (globalThis.testCleanUps = []);
  const results = await Promise.allSettled([
    provideKafka(cleanUps),
    providePostgres(cleanUps).then(() => provideQuickStart(cleanUps)),
  ]);
  const failure = results.find(({ status }) => status === 'rejected');
  if (!failure) return;
  await cleanUp();
  throw failure.reason;
}
