export { Batcher, type BatcherOptions } from './batcher';
export { LoopLag } from './loop-lag';
export { OverloadedError } from './overloaded-error';
export { Repeater } from './repeater';
export { Semaphore } from './semaphore';
export { EventLoopQueue } from './event-loop-queue';
export { withDeadline } from './with-deadline';
