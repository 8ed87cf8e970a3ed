import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type {
  FastifyInstance,
  FastifyRequest,
  HTTPMethods,
  onRequestHookHandler,
  preSerializationHookHandler,
  preValidationHookHandler,
  RouteHandlerMethod,
  RouteOptions,
} from 'fastify';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Config } from '#platform/config';
import { tracer } from '#platform/telemetry';
import { AddressLimiter } from './address-limiter';
import { ApiError, parseInput } from './api-error';
import { authorize } from './auth/guard';
import { KeyVerifier } from './auth/key-verifier';
import { maskForCaller } from './auth/masking';
import type { KeyAccess } from './auth/principal';
import { DEFAULT_BODY_LIMIT, parseJson, readBodyText } from './body';
import { allowOrigin, answerPreflight } from './cors';
import { sendError } from './error-filter';
import { LoadShedder } from './load-shedder';
import { answerHead } from './player-answer';
import { RateLimiter } from './rate-limiter';
import type { RouteSpec } from './route';

export interface DeclaredRoute {
  method: HTTPMethods;
  url: string;
  spec: RouteSpec;
}

type HeadCheck = (request: FastifyRequest, spec: RouteSpec) => Promise<void>;

function validate(request: FastifyRequest, { params, query, body }: RouteSpec): void {
  if (params) request.params = parseInput(params, request.params, 'path');
  if (query) request.query = parseInput(query, request.query, 'query');
  if (body) request.body = parseInput(body, parseJson(readBodyText(request)));
}

const maskAnswer: preSerializationHookHandler = ({ principal }, _reply, answer, done) =>
  done(null, principal ? maskForCaller(principal, answer) : answer);

/**
 * Traces a route's handler, unless players, supply partners or the public call it. Their requests are too many to trace
 * one by one; what they lead to is still in the break's trace.
 */
function trace(options: RouteOptions, { access }: RouteSpec): void {
  const tracing = tracer();
  if (!tracing || access === 'player' || access === 'public' || access === 'supply') return;
  const { handler, url } = options;
  options.handler = function (request, reply) {
    return tracing.run({ name: `${request.method} ${url}`, kind: 'server' }, () => handler.call(this, request, reply));
  };
}

/** Enforces the `RouteSpec` of every route, whether a Nest controller's or a raw one. */
@Injectable()
export class RouteRegistry implements OnApplicationBootstrap {
  readonly declared: DeclaredRoute[] = [];
  private readonly fastify: FastifyInstance;
  private readonly keyLimit: RateLimiter;
  private readonly failed = new WeakMap<IncomingMessage, Error>();
  private headCheck?: HeadCheck;

  constructor(
    adapterHost: HttpAdapterHost,
    config: Config,
    private readonly keys: KeyVerifier,
    private readonly addresses: AddressLimiter,
    private readonly shedder: LoadShedder,
  ) {
    this.keyLimit = new RateLimiter(config.keyRateLimit, 'key');
    this.fastify = adapterHost.httpAdapter.getInstance();
    this.fastify.decorateRequest('principal', undefined);
    this.fastify.addHook('onRoute', (options) => this.enforce(options));
  }

  /**
   * Adds a plain Fastify route, which avoids Nest's cost on each request. Use it for routes that every viewer calls.
   */
  addRaw(method: HTTPMethods | HTTPMethods[], url: string, spec: RouteSpec, handler: RouteHandlerMethod): void {
    this.fastify.route({ method, url, config: { spec }, handler });
  }

  /**
   * Hands a request that failed on the fast path to Fastify, whose route sends the error without running its handler.
   */
  answerWithError(request: IncomingMessage, response: ServerResponse, error: Error): void {
    this.failed.set(request, error);
    this.fastify.routing(request, response);
  }

  /** Sets the check for HEAD requests that reach no handler. `check` rejects with the error to answer with. */
  checkHeadsWith(check: HeadCheck): void {
    this.headCheck = check;
  }

  /** Registers a callback for just before the server stops listening, in which to end long-lived streams. */
  onClosing(end: () => void): void {
    this.fastify.addHook('preClose', (done) => {
      end();
      done();
    });
  }

  onApplicationBootstrap(): void {
    const playerUrls = this.declared.filter(({ spec }) => spec.access === 'player').map(({ url }) => url);
    for (const url of new Set(playerUrls)) {
      this.addRaw('OPTIONS', url, { access: 'player', summary: 'CORS preflight', status: 204 }, answerPreflight);
    }
  }

  private enforce(options: RouteOptions): void {
    const { method, url, config } = options;
    const spec = config?.spec;
    if (!spec?.access) throw new Error(`${String(method)} ${url} declares no access rule: give it a @Route()`);
    for (const each of [method].flat()) this.declared.push({ method: each, url, spec });

    if (method === 'HEAD' && spec.access === 'player' && !spec.safeForHead) {
      options.handler = async (request, reply) => {
        await this.headCheck?.(request, spec);
        answerHead(reply, spec);
      };
    }
    if (spec.forPartners) this.limitFailures(options);
    trace(options, spec);
    options.bodyLimit = spec.bodyLimit ?? DEFAULT_BODY_LIMIT;
    options.onRequest = [this.buildLimitsHook(spec)];
    if (spec.access !== 'player' && spec.access !== 'public') options.onRequest.push(this.buildKeyHook(spec.access));
    // An answer to a POST repeats only what the caller sent. Any other may hold what an admin or a partner wrote.
    if ((spec.access === 'reader' || spec.access === 'encoder') && method !== 'POST')
      options.preSerialization = [maskAnswer];
    if (spec.params ?? spec.query ?? spec.body) {
      const hook: preValidationHookHandler = (request, _reply, done) => {
        validate(request, spec);
        done();
      };
      options.preValidation = [hook];
    }
  }

  private limitFailures(options: RouteOptions): void {
    options.errorHandler = (error, request, reply) => {
      const isCallersFault = error instanceof ApiError && error.httpStatus < 500;
      sendError((isCallersFault && this.addresses.check(request.raw)) || error, request, reply);
    };
  }

  /** Builds a route's first hook, which adds CORS headers, applies the limits, and queues players' requests. */
  private buildLimitsHook({ access, forPartners, sheddable }: RouteSpec): onRequestHookHandler {
    return (request, reply, done) => {
      if (access === 'player') allowOrigin(request, reply);
      if (this.failed.has(request.raw)) return done(this.failed.get(request.raw));
      if (request.url.includes('%00')) return done(new ApiError('INVALID_ARGUMENT', 'The URL holds a NUL character'));
      // A supply partner sends a whole audience from one address, and the exchange sheds its own excess load.
      const isExempt = access === 'supply' || forPartners;
      const limited = isExempt ? undefined : this.addresses.check(request.raw);
      // This comes before the queue, so that a refused request neither waits in it nor lengthens it.
      const refusal = limited ?? (sheddable ? this.shedder.checkCapacity() : undefined);
      if (refusal || access !== 'player') return done(refusal);
      const queueIsFull = this.shedder.queuePlayer(done);
      if (queueIsFull) done(queueIsFull);
    };
  }

  /** The key is checked before the body is read, so that a stranger cannot make us read or parse one. */
  private buildKeyHook(access: KeyAccess): onRequestHookHandler {
    return (request, _reply, done) => {
      const checking = this.addresses.checkKey(request.raw, () => authorize(request, access, this.keys));
      checking.then((principal) => {
        request.principal = principal;
        done(access === 'supply' ? undefined : this.keyLimit.check(principal.keyId, Date.now()));
      }, done);
    };
  }
}
