import { startKafka } from '../../test/support/kafka';
import { startTemporaryPostgres } from '../../test/support/postgres';

/** Runs `work` with the servers that `startBreakwater` needs: those that the environment names, or new ones. */
export async function withServers<Result>(wanted: { kafka: boolean }, work: () => Promise<Result>): Promise<Result> {
  const { env } = process;
  const postgres = env.TEST_DATABASE_URL ? undefined : await startTemporaryPostgres();
  const kafka = !wanted.kafka || env.TEST_KAFKA_BROKERS ? undefined : await startKafka();
  if (postgres) env.TEST_DATABASE_URL = postgres.url;
  if (kafka) env.TEST_KAFKA_BROKERS = kafka.brokers.join();
  try {
    return await work();
  } finally {
    if (postgres) delete env.TEST_DATABASE_URL;
    if (kafka) delete env.TEST_KAFKA_BROKERS;
    await Promise.all([postgres?.stop(), kafka?.stop()]);
  }
}
