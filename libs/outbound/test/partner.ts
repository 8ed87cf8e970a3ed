import { once } from 'node:events';
import { createServer } from 'node:http';

/** A loopback HTTP server that keeps what it was asked. */
export async function startPartner(answer) {
  const requests = [];
  const sockets = new Set();
  const server = createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const { method, url, headers } = request;
      requests.push({ method, url, headers, body: Buffer.concat(chunks) });
      answer(response, request);
    });
  });
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1', 2048), 'listening');
  const { port } = server.address();
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { port, host: `127.0.0.1:${port}`, url: `http://127.0.0.1:${port}`, requests, sockets, close };
}
