import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { BeaconSigner } from '#domain/beacons';
import { AuthModule } from '#platform/auth';
import { BusModule } from '#platform/bus';
import { type Config, ConfigModule } from '#platform/config';
import { DatabaseModule } from '#platform/database';
import { HttpModule } from '#platform/http';
import { OutboundModule } from '#platform/outbound';
import { TelemetryModule } from '#platform/telemetry';
import { ReadModelsModule } from '#shared/read-models';
import { ApiDocsController } from './api-docs/api-docs.controller';
import { RouteCatalogue } from './api-docs/route-catalogue';
import { DeadLettersController } from './dead-letters/dead-letters.controller';
import { HeadChecks } from './head-checks';
import { Jobs } from './jobs';
import { Retention } from './retention';
import { StatusController } from './status.controller';

/** The plumbing that every service can inject without importing a module for it. */
@Module({ controllers: [StatusController, ApiDocsController, DeadLettersController] })
export class HostModule {
  static hosting(services: Type[], config: Config): DynamicModule {
    const plumbing = [
      TelemetryModule,
      DatabaseModule,
      BusModule,
      AuthModule,
      HttpModule,
      OutboundModule,
      ReadModelsModule,
    ];
    const signer = new BeaconSigner(config.signingKey, config.previousSigningKeys);
    return {
      module: HostModule,
      global: true,
      imports: [ConfigModule.forRoot(config), ...plumbing, ...services],
      providers: [HeadChecks, Jobs, Retention, RouteCatalogue, { provide: BeaconSigner, useValue: signer }],
      exports: [Jobs, Retention, BeaconSigner],
    };
  }
}
