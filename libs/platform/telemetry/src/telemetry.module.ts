import { Global, Module } from '@nestjs/common';
import { Health } from './health';

/** Provides the readiness checks. Logs, metrics and traces are plain functions, and need no injection. */
@Global()
@Module({ providers: [Health], exports: [Health] })
export class TelemetryModule {}
