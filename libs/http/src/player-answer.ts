import type { FastifyReply } from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { corsHeaders } from './cors';
import type { Utf8 } from './utf8';

/** What the express lane and a route can both send. */
export interface PlayerAnswer {
  status: number;
  /** Names and values in turn. */
  headers: readonly string[];
  /** Unset for a 204. */
  body?: Utf8 | Buffer;
}

export function sendAnswer(request: IncomingMessage, response: ServerResponse, answer: PlayerAnswer): void {
  const { status, headers, body } = answer;
  const length = body === undefined ? [] : ['content-length', String(body.length)];
  response.writeHead(status, length.concat(headers, corsHeaders(request.headers.origin))).end(body, 'latin1');
}

export async function replyWith(reply: FastifyReply, answering: Promise<PlayerAnswer>): Promise<void> {
  const answer = await answering;
  sendAnswer(reply.request.raw, reply.hijack().raw, answer);
}
