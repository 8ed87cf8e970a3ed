import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { listenOnLoopback } from '../../../../test/support/loopback';
import { addAcceptors } from '../src/acceptors';

it('takes a queue of connections in a few turns of the loop, serves them, and frees the port', async () => {
  const server = createServer((_request, response) => response.end('ok'));
  const { url, port, close } = await listenOnLoopback(server);
  const stopAcceptors = await addAcceptors(server, 1_024);

  // This process is blocked meanwhile, so all 96 wait in the kernel.
  const connect = `for (let n = 0; n < 96; n++) net.connect(${port}, '127.0.0.1', function () { this.destroy(); })`;
  execFileSync(process.execPath, ['-e', connect]);
  let [accepted, turns] = [0, 0];
  server.on('connection', () => accepted++);
  for (; accepted < 96; turns++) await nextTurn();
  expect(turns).toBeLessThanOrEqual(5);

  const answers = await Promise.all(Array.from({ length: 40 }, async () => (await fetch(url)).text()));
  expect(new Set(answers)).toEqual(new Set(['ok']));
  await Promise.all([stopAcceptors(), close()]);
  const next = createServer().listen(port, '127.0.0.1');
  await once(next, 'listening');
  next.close();
});
