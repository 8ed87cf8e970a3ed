import type { FastifyReply } from 'fastify';
import type { OutgoingHttpHeaders } from 'node:http';

/** A 200 with the reply's headers, for long answers on the hottest routes. ASCII is copied rather than encoded. */
export function sendText(reply: FastifyReply, text: string): void {
  const bytes = Buffer.byteLength(text);
  const headers = reply.header('content-length', bytes).getHeaders() as OutgoingHttpHeaders;
  reply.hijack().raw.writeHead(200, headers);
  reply.raw.end(text, bytes === text.length ? 'latin1' : 'utf8');
}
