import { setMaxListeners } from 'node:events';
import type { Client, Dispatcher } from 'undici';
import { type Hop, redirectTarget } from './hop';
import type { Borrower, OriginPool } from './origin-pool';
import { OutboundError, responseTooLarge } from './outbound-error';
import type { ResponseHead, ResponseHeaders } from './request';

type Controller = Dispatcher.DispatchController;

/** Takes the chunks of a body, and may pause their flow. */
export type BodyWriter = (chunk: Buffer, flow: Pick<Controller, 'pause' | 'resume'>) => void;

export interface RoundTripOptions {
  /** When the call times out, on the clock of `performance.now()`. */
  deadline: number;
  signal?: AbortSignal;
  maxBytes: number;
  repeatable?: boolean;
  /** Returns the writer for the body, or undefined to discard the body. It is not called for a redirect. */
  openBody: (head: ResponseHead) => BodyWriter | undefined;
}

/** An unwanted body is read up to this size, which is cheaper than a new connection. */
const MAX_DISCARDED_BYTES = 65_536;
const MAX_TIMER_MS = 2 ** 31 - 1;
const DROPPED = new Set<string | undefined>(['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE']);

/** Sends one hop and reads its answer. It handles undici's callbacks directly, with no stream in between. */
export class RoundTrip implements Dispatcher.DispatchHandler, Borrower {
  private client?: Client;
  private controller?: Controller;
  private timer?: NodeJS.Timeout;
  private head?: ResponseHead;
  private write?: BodyWriter;
  private received = 0;
  private mayRepeat = false;
  private failure?: OutboundError;

  private constructor(
    private readonly pool: OriginPool,
    private readonly hop: Hop,
    private readonly options: RoundTripOptions,
    private readonly resolve: (head: ResponseHead) => void,
    private readonly reject: (error: OutboundError) => void,
  ) {}

  static run(pool: OriginPool, hop: Hop, options: RoundTripOptions): Promise<ResponseHead> {
    return new Promise((resolve, reject) => new RoundTrip(pool, hop, options, resolve, reject).start());
  }

  send(client: Client): void {
    this.client = client;
    this.mayRepeat = this.options.repeatable === true && client.stats.connected;
    this.dispatch(client);
  }

  onRequestStart(controller: Controller): void {
    this.controller = controller;
    // The connection came too late: the request must not go out.
    if (this.failure) controller.abort(this.failure);
  }

  onResponseStart(_controller: Controller, status: number, raw: Record<string, string | string[] | undefined>): void {
    if (status < 200) return;
    for (const name in raw) {
      const value = raw[name];
      if (Array.isArray(value)) raw[name] = name === 'location' ? value[0] : value.join(', ');
    }
    this.head = { status, headers: raw as ResponseHeaders, url: this.hop.url.href };
    if (redirectTarget(this.head) === undefined) this.write = this.options.openBody(this.head);
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    this.received += chunk.length;
    const limit = this.write ? this.options.maxBytes : MAX_DISCARDED_BYTES;
    if (this.received > limit) this.fail(responseTooLarge(this.hop.url.host, limit));
    else this.write?.(chunk, controller);
  }

  onResponseEnd(): void {
    this.giveBack();
    this.stopWatching();
    if (this.head) this.resolve(this.head);
  }

  onResponseError(_controller: Controller, error: NodeJS.ErrnoException): void {
    const { client } = this;
    // RFC 9112 §9.3.1: a server may close an idle connection just as a request is put on it.
    if (client && this.mayRepeat && !this.head && !this.failure && DROPPED.has(error.code)) {
      this.mayRepeat = false;
      this.controller = undefined;
      setImmediate(() => this.dispatch(client));
      return;
    }
    this.giveBack();
    this.fail(toOutboundError(error, this.hop.url.host));
  }

  private dispatch(client: Client): void {
    const { url, method, headers, body } = this.hop;
    client.dispatch({ path: url.pathname + url.search, method, headers, body }, this);
  }

  private start(): void {
    const { deadline, signal } = this.options;
    const leftMs = deadline - performance.now();
    if (signal?.aborted) return this.onAbort();
    if (!(leftMs > 0)) return this.onTimeout();
    this.timer = setTimeout(() => this.onTimeout(), Math.min(Math.ceil(leftMs), MAX_TIMER_MS));
    if (signal) {
      // Many calls may share one signal.
      setMaxListeners(0, signal);
      signal.addEventListener('abort', this.onAbort);
    }
    if (!this.pool.borrow(this)) {
      this.fail(new OutboundError('OVERLOADED', `Too many calls are waiting for ${this.hop.url.host}`));
    }
  }

  private readonly onAbort = (): void => {
    this.fail(new OutboundError('ABORTED', `The call to ${this.hop.url.host} was cancelled`));
  };

  private onTimeout(): void {
    this.fail(new OutboundError('TIMEOUT', `${this.hop.url.host} did not answer in time`));
  }

  private fail(error: OutboundError): void {
    if (this.failure) return;
    this.failure = error;
    this.stopWatching();
    this.pool.withdraw(this);
    this.controller?.abort(error);
    // The response counts even if a body that nobody wants fails to arrive.
    if (this.head && !this.write) this.resolve(this.head);
    else this.reject(error);
  }

  private giveBack(): void {
    if (this.client) this.pool.giveBack(this.client);
    this.client = this.controller = undefined;
  }

  private stopWatching(): void {
    clearTimeout(this.timer);
    this.options.signal?.removeEventListener('abort', this.onAbort);
  }
}

/** Converts an error from undici. Only its code is kept, since its message may quote the request. */
function toOutboundError(error: NodeJS.ErrnoException, host: string): OutboundError {
  if (error instanceof OutboundError) return error;
  switch (error.code) {
    case 'UND_ERR_INVALID_ARG':
    case 'UND_ERR_NOT_SUPPORTED':
    case 'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH':
      return new OutboundError('BAD_HEADER', `A header for ${host} is not valid in HTTP`);
    case 'UND_ERR_CONNECT_TIMEOUT':
      return new OutboundError('TIMEOUT', `${host} did not accept a connection in time`);
    default:
      return new OutboundError('CONNECTION', `The connection to ${host} failed (${error.code ?? error.name})`);
  }
}
