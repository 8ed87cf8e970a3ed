import { Global, Module } from '@nestjs/common';
import { Config } from '#platform/config';
import { BusServer } from './bus-server';
import { DeadLetterRepository } from './dead-letters/dead-letter.repository';
import { DeadLetterService } from './dead-letters/dead-letter.service';
import { EventBus } from './event-bus';
import { InProcessTransport } from './in-process-transport';
import { KafkaTransport } from './kafka/kafka-transport';
import { Outbox } from './outbox/outbox';
import { OutboxRelay } from './outbox/outbox-relay';
import { OutboxRepository } from './outbox/outbox.repository';
import { tracedBus } from './tracing';
import { Transport } from './transport';

function chooseTransport({ kafka }: Config, deadLetters: DeadLetterRepository): Transport {
  return kafka ? new KafkaTransport(kafka, deadLetters) : new InProcessTransport(deadLetters);
}

/**
 * Carries events between services: over Kafka when brokers are configured, and otherwise by function calls. Publish
 * with `EventBus`, or with `Outbox` to commit events together with a change. Handle events with `@OnEvents`.
 */
@Global()
@Module({
  providers: [
    { provide: Transport, useFactory: chooseTransport, inject: [Config, DeadLetterRepository] },
    { provide: EventBus, useFactory: tracedBus, inject: [Transport] },
    BusServer,
    DeadLetterService,
    DeadLetterRepository,
    Outbox,
    OutboxRelay,
    OutboxRepository,
  ],
  exports: [BusServer, DeadLetterService, EventBus, Outbox],
})
export class BusModule {}
