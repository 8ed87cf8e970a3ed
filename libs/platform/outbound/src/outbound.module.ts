import { Global, Module, type OnApplicationShutdown } from '@nestjs/common';
import { Config, SettingsError } from '#platform/config';
import { Outbound } from './outbound';

function createOutbound({ allowHosts }: Config): Outbound {
  try {
    return new Outbound({ allowHosts });
  } catch (cause) {
    throw cause instanceof RangeError ? new SettingsError(cause.message, { cause }) : cause;
  }
}

/** Provides the HTTP client for calls to other servers, and closes its connections at shutdown. */
@Global()
@Module({
  providers: [{ provide: Outbound, useFactory: createOutbound, inject: [Config] }],
  exports: [Outbound],
})
export class OutboundModule implements OnApplicationShutdown {
  constructor(private readonly outbound: Outbound) {}

  onApplicationShutdown(): void {
    this.outbound.close();
  }
}
