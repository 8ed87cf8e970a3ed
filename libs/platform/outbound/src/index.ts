export { CircuitBreaker, type CircuitBreakerOptions } from './circuit-breaker';
export { Outbound } from './outbound';
export { OutboundError, type OutboundErrorCode } from './outbound-error';
export { OutboundModule } from './outbound.module';
export { CallQueue, type CallQueueOptions } from './queue/call-queue';
export type { QueuedCallOutcome, QueuedCall } from './queue/call.repository';
export type { OutboundDownload, OutboundRequest, OutboundResponse, Trust } from './request';
