import type { IncomingMessage, ServerResponse } from 'node:http';
import { corsHeaders } from './cors';
import type { Utf8 } from './utf8';

/** A 200 for a player. */
export interface PlayerAnswer {
  /** Names and values in turn. */
  headers: readonly string[];
  body: Utf8;
}

export function sendAnswer(request: IncomingMessage, response: ServerResponse, { headers, body }: PlayerAnswer): void {
  const all = ['content-length', String(body.length)].concat(headers, corsHeaders(request.headers.origin));
  response.writeHead(200, all).end(body, 'latin1');
}
