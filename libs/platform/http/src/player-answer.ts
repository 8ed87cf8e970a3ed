import type { FastifyReply } from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { corsHeaders } from './cors';
import type { RouteSpec } from './route';
import type { Utf8 } from './utf8';

/** A response to a player, which both the fast path and a Fastify route can send. */
export interface PlayerAnswer {
  status: number;
  /** The headers, as alternating names and values. */
  headers: readonly string[];
  /** This is unset for a 204 and for HEAD. */
  body?: Utf8 | Buffer;
}

export function sendAnswer(request: IncomingMessage, response: ServerResponse, answer: PlayerAnswer): void {
  const { status, headers, body } = answer;
  const length = body === undefined ? [] : ['content-length', String(body.length)];
  response.writeHead(status, length.concat(headers, corsHeaders(request.headers.origin))).end(body, 'latin1');
}

/** Answers HEAD without running the handler. RFC 9110 §9.3.2 allows leaving out headers that depend on the content. */
export function answerHead(reply: FastifyReply, { status, response }: RouteSpec): void {
  const type = typeof response === 'object' ? 'application/json; charset=utf-8' : response;
  const headers = ['cache-control', 'no-store', ...(type ? ['content-type', type] : [])];
  // A route that redirects answers 200, since its target is not known without deciding.
  sendAnswer(reply.request.raw, reply.hijack().raw, { status: status === 204 ? 204 : 200, headers });
}

/** Sends a response from a Fastify route straight to the socket, as the fast path does. */
export async function replyWith(reply: FastifyReply, answering: Promise<PlayerAnswer>): Promise<void> {
  const answer = await answering;
  sendAnswer(reply.request.raw, reply.hijack().raw, answer);
}
