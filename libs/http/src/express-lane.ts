import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { AddressLimit } from './address-limit';
import { Overload } from './overload';
import { type PlayerAnswer, sendAnswer } from './player-answer';

type Answerer = (match: RegExpExecArray, request: IncomingMessage) => Promise<PlayerAnswer>;

/**
 * Answers the usual form of a player's GET before Fastify sees it, under the same limits. The same route must exist in
 * Fastify too, which gets every other form, and any request that is refused or fails here, and words the error.
 */
@Injectable()
export class ExpressLane {
  private readonly fastify: FastifyInstance;
  private readonly lanes: { url: RegExp; answer: Answerer }[] = [];

  constructor(
    adapterHost: HttpAdapterHost,
    private readonly addresses: AddressLimit,
    private readonly overload: Overload,
  ) {
    this.fastify = adapterHost.httpAdapter.getInstance();
    this.fastify.server
      .removeAllListeners('request')
      .on('request', (request: IncomingMessage, response: ServerResponse) => {
        if (!this.take(request, response)) this.fastify.routing(request, response);
      });
    // While we drain, Fastify has each connection closed after its answer.
    this.fastify.addHook('preClose', (done) => {
      this.lanes.length = 0;
      done();
    });
  }

  /** `url` must match the whole of the path and query, and nothing that would need decoding. */
  add(url: RegExp, answer: Answerer): void {
    this.lanes.push({ url, answer });
  }

  private take(request: IncomingMessage, response: ServerResponse): boolean {
    if (request.method !== 'GET') return false;
    for (const { url, answer } of this.lanes) {
      const match = url.exec(request.url ?? '');
      if (!match) continue;
      if (this.addresses.refusal(request)) return false;
      return this.overload.players.enter(() => {
        answer(match, request).then(
          (answered) => sendAnswer(request, response, answered),
          () => this.fastify.routing(request, response),
        );
      });
    }
    return false;
  }
}
