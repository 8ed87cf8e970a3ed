export { Batcher, type BatcherOptions } from './batcher';
export { chunk } from './chunk';
export { OverloadedError } from './overloaded-error';
export { Repeater } from './repeater';
export { withDeadline } from './with-deadline';
