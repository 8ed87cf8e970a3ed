// Starts the PostgreSQL and Kafka that the integration tests share, unless the environment names running ones.
import { createRequire } from 'node:module';
import stopServers from './global-teardown.mjs';

const require = createRequire(import.meta.url);

async function providePostgres(servers) {
  if (process.env.TEST_DATABASE_URL) return;
  const postgres = await require('../../dist/test/support/postgres.js').startTemporaryPostgres();
  servers.push(postgres);
  process.env.TEST_DATABASE_URL = postgres.url;
}

async function provideKafka(servers) {
  if (process.env.TEST_KAFKA_BROKERS) return;
  const kafka = await require('../../dist/test/support/kafka.js').startKafka();
  if (!kafka) return;
  servers.push(kafka);
  process.env.TEST_KAFKA_BROKERS = kafka.brokers.join(',');
}

export default async function startServers() {
  const servers = (globalThis.testServers = []);
  const results = await Promise.allSettled([providePostgres(servers), provideKafka(servers)]);
  const failure = results.find(({ status }) => status === 'rejected');
  if (!failure) return;
  await stopServers();
  throw failure.reason;
}
