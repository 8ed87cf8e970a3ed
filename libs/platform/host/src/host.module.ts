import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { ApiDocsModule } from '#platform/api-docs';
import { BusModule } from '#platform/bus';
import { type Config, ConfigModule } from '#platform/config';
import { DatabaseModule } from '#platform/database';
import { HttpModule } from '#platform/http';
import { JobsModule } from '#platform/jobs';
import { OutboundModule } from '#platform/outbound';
import { TelemetryModule } from '#platform/telemetry';
import { DeadLettersController } from './dead-letters.controller';
import { ProcessStatusController } from './process-status.controller';

/** These modules are global, so a feature can inject what they export without importing them. */
const PLATFORM = [TelemetryModule, JobsModule, DatabaseModule, BusModule, HttpModule, OutboundModule];

/** The root module of a process: the platform, the routes that every process has, and the services that it runs. */
@Module({ imports: [ApiDocsModule], controllers: [ProcessStatusController, DeadLettersController] })
export class HostModule {
  static hosting(services: Type[], config: Config): DynamicModule {
    return { module: HostModule, imports: [ConfigModule.forRoot(config), ...PLATFORM, ...services] };
  }
}
