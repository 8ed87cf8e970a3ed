/**
 * The flags that Node must be started with, since they cannot be set later. A large young generation lets a prefetch
 * slice's objects be freed before the garbage collector has to copy them. V8's default of four helper threads would
 * take the cores from the main thread just as a rush begins.
 */
export const NODE_FLAGS = ['--max-semi-space-size=128', '--v8-pool-size=1'];
