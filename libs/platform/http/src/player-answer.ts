import type { FastifyReply } from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { corsHeaders } from './cors';
import type { RouteSpec } from './route';
import type { Utf8 } from './utf8';

/** What the express lane and a route can both send. */
export interface PlayerAnswer {
  status: number;
  /** Names and values in turn. */
  headers: readonly string[];
  /** Unset for a 204, and for HEAD. */
  body?: Utf8 | Buffer;
}

export function sendAnswer(request: IncomingMessage, response: ServerResponse, answer: PlayerAnswer): void {
  const { status, headers, body } = answer;
  const length = body === undefined ? [] : ['content-length', String(body.length)];
  response.writeHead(status, length.concat(headers, corsHeaders(request.headers.origin))).end(body, 'latin1');
}

/** RFC 9110 §9.3.2: headers that only making the content would tell, such as its length, may be left out. */
export function answerHead(reply: FastifyReply, { status, response }: RouteSpec): void {
  const type = typeof response === 'object' ? 'application/json; charset=utf-8' : response;
  const headers = ['cache-control', 'no-store', ...(type ? ['content-type', type] : [])];
  // Where a redirect leads is not known without deciding either.
  sendAnswer(reply.request.raw, reply.hijack().raw, { status: status === 204 ? 204 : 200, headers });
}

export async function replyWith(reply: FastifyReply, answering: Promise<PlayerAnswer>): Promise<void> {
  const answer = await answering;
  sendAnswer(reply.request.raw, reply.hijack().raw, answer);
}
