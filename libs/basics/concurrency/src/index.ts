export { Batcher, type BatcherOptions } from './batcher';
export { chunk } from './chunk';
export { groupBy } from './group-by';
export { LoopLag } from './loop-lag';
export { OverloadedError } from './overloaded-error';
export { Repeater } from './repeater';
export { Semaphore } from './semaphore';
export { EventLoopQueue } from './event-loop-queue';
export { withDeadline } from './with-deadline';
