import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { AddressLimiter } from './address-limiter';
import { LoadShedder } from './load-shedder';
import { type PlayerAnswer, sendAnswer } from './player-answer';
import { RouteRegistry } from './route-registry';

type FastPathHandler = (match: RegExpExecArray, request: IncomingMessage) => Promise<PlayerAnswer>;

/**
 * Answers the usual form of a player's GET before Fastify sees it, under the same limits, to save Fastify's cost in a
 * rush. The same route must exist in Fastify too. That route gets every other form of the request, and sends the error
 * for a request that is refused or fails here.
 */
@Injectable()
export class FastPath {
  private readonly fastify: FastifyInstance;
  private readonly handlers: { url: RegExp; answer: FastPathHandler }[] = [];

  constructor(
    adapterHost: HttpAdapterHost,
    private readonly routes: RouteRegistry,
    private readonly addresses: AddressLimiter,
    private readonly shedder: LoadShedder,
  ) {
    this.fastify = adapterHost.httpAdapter.getInstance();
    this.fastify.server
      .removeAllListeners('request')
      .on('request', (request: IncomingMessage, response: ServerResponse) => {
        if (!this.tryHandle(request, response)) this.fastify.routing(request, response);
      });
    // During shutdown every request goes to Fastify, which closes each connection after its response.
    routes.onClosing(() => (this.handlers.length = 0));
  }

  /** Adds a handler. `url` must match the whole path and query, and nothing that would need decoding. */
  add(url: RegExp, answer: FastPathHandler): void {
    this.handlers.push({ url, answer });
  }

  private tryHandle(request: IncomingMessage, response: ServerResponse): boolean {
    if (request.method !== 'GET') return false;
    for (const { url, answer } of this.handlers) {
      const match = url.exec(request.url ?? '');
      if (!match) continue;
      const fail = (error: Error): void => this.routes.answerWithError(request, response, error);
      const begin = (): void => void answer(match, request).then((given) => sendAnswer(request, response, given), fail);
      const refusal = this.addresses.check(request) ?? this.shedder.queuePlayer(begin);
      if (refusal) fail(refusal);
      return true;
    }
    return false;
  }
}
