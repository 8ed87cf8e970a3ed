export { Database, type Sql, type Transaction } from './database';
export { DatabaseModule } from './database.module';
export { DayPartitions } from './day-partitions';
export { type EmbeddedPostgres, runningEmbeddedUrl, startEmbeddedPostgres } from './embedded/embedded-postgres';
export * from './generated/client';
export { isTransient } from './is-transient';
export { migrate } from './migrate';
export { DatabaseSetupError } from './setup-error';
