export { BusModule } from './bus.module';
export { BusServer } from './bus-server';
export { DeadLetterService } from './dead-letters/dead-letter.service';
export { BusUnavailableError, PermanentEventError } from './errors';
export { EventBus } from './event-bus';
export { OnEvents, REPLICA_ID } from './on-events';
export { type Emit, Outbox } from './outbox/outbox';
