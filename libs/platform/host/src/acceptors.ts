import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import type { Server } from 'node:http';
import { createServer, type Server as Listener } from 'node:net';

/** How many extra listeners there are. Each one costs a system call for every new connection. */
const COPIES = 31;
const COPY_TIMEOUT_MS = 20_000;

/**
 * The script that copies a handle. Node has no dup(), but a handle sent between processes arrives as a new descriptor.
 */
const COPIER = `process.on('message', (count, handle) => { while (count--) process.send('', handle); })`;

async function duplicateHandle(server: Server): Promise<object[]> {
  const child = spawn(process.execPath, ['-e', COPIER], { stdio: ['ignore', 'ignore', 'ignore', 'ipc'], env: {} });
  try {
    // Only the handle is sent, since a child that was given the server would begin to accept its connections.
    child.send(COPIES, (server as unknown as { _handle: Listener })._handle);
    const copies: object[] = [];
    for await (const [, copy] of on(child, 'message', { signal: AbortSignal.timeout(COPY_TIMEOUT_MS) })) {
      if (copies.push(copy as object) === COPIES) break;
    }
    return copies;
  } finally {
    child.kill();
  }
}

/**
 * Listens on copies of the server's socket. libuv accepts one connection from a listening socket in each turn of the
 * event loop. In a rush the turns grow long, and new viewers would wait in the kernel's queue until it was over.
 *
 * Returns a function that stops the extra listeners, and resolves when their connections have closed.
 */
export async function addAcceptors(server: Server, backlog: number): Promise<() => Promise<unknown>> {
  const listeners = (await duplicateHandle(server)).map((copy) =>
    createServer({ allowHalfOpen: true, noDelay: true }, (socket) => server.emit('connection', socket)).listen(
      copy,
      backlog,
    ),
  );
  return () => Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
}
