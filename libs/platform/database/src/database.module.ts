import { Global, Module } from '@nestjs/common';
import { Config } from '#platform/config';
import { JobsModule } from '#platform/jobs';
import { Health } from '#platform/telemetry';
import { Database } from './database';
import { DayPartitionManager } from './day-partition-manager';
import { migrate } from './migrate';
import { Retention } from './retention';

async function openDatabase(config: Config, health: Health): Promise<Database> {
  await migrate(config.databaseUrl);
  const database = new Database(config.databaseUrl, config.databasePoolSize);
  health.register('database', () =>
    database.query('SELECT 1').catch((cause: unknown) => {
      // The driver's message names the host and the user, and anyone can read this one.
      throw new Error('not reachable', { cause });
    }),
  );
  return database;
}

/** Provides the database and the upkeep of its daily partitions. It migrates the schema before anything can use it. */
@Global()
@Module({
  imports: [JobsModule],
  providers: [
    { provide: Database, useFactory: openDatabase, inject: [Config, Health] },
    DayPartitionManager,
    Retention,
  ],
  exports: [Database, DayPartitionManager, Retention],
})
export class DatabaseModule {}
