/**
 * What Node has to be started with, as it cannot be set later. A large young generation lets a slice's objects die
 * before they are copied. V8's four helper threads would take the cores from the main one just as a rush begins.
 */
export const NODE_FLAGS = ['--max-semi-space-size=128', '--v8-pool-size=1'];
