import { Config } from '#config';
import { Global, Module, type OnApplicationShutdown } from '@nestjs/common';
import { Outbound } from './outbound';

@Global()
@Module({
  providers: [
    { provide: Outbound, useFactory: ({ allowHosts }: Config) => new Outbound({ allowHosts }), inject: [Config] },
  ],
  exports: [Outbound],
})
export class OutboundModule implements OnApplicationShutdown {
  constructor(private readonly outbound: Outbound) {}

  onApplicationShutdown(): void {
    this.outbound.close();
  }
}
