import { Global, Module } from '@nestjs/common';
import { Config } from '#platform/config';
import { BusServer } from './bus-server';
import { DeadLetterStore } from './dead-letters/dead-letter-store';
import { DeadLetters } from './dead-letters/dead-letters';
import { EventBus } from './event-bus';
import { InProcessTransport } from './in-process-transport';
import { KafkaTransport } from './kafka/kafka-transport';
import { Outbox } from './outbox/outbox';
import { OutboxRelay } from './outbox/outbox-relay';
import { OutboxTable } from './outbox/outbox-table';
import { tracedBus } from './tracing';
import { Transport } from './transport';

function chooseTransport({ kafka }: Config, deadLetters: DeadLetterStore): Transport {
  return kafka ? new KafkaTransport(kafka, deadLetters) : new InProcessTransport(deadLetters);
}

@Global()
@Module({
  providers: [
    { provide: Transport, useFactory: chooseTransport, inject: [Config, DeadLetterStore] },
    { provide: EventBus, useFactory: tracedBus, inject: [Transport] },
    BusServer,
    DeadLetters,
    DeadLetterStore,
    Outbox,
    OutboxRelay,
    OutboxTable,
  ],
  exports: [BusServer, DeadLetters, EventBus, Outbox],
})
export class BusModule {}
