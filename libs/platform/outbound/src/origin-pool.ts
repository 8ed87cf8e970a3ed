import { buildConnector, Client } from 'undici';
import type { LookupFunction } from 'node:net';

const MAX_WAITING = 4_096;
const CONNECT_TIMEOUT_MS = 10_000;

export interface Borrower {
  /** The borrower gives the client back once undici has finished with its request. */
  send(client: Client): void;
}

/**
 * The kept-alive connections to one origin. Unlike in undici's own pool, a call that runs out of time leaves the
 * queue, so a partner that hangs builds up no backlog, and a free connection is found without a search.
 */
export class OriginPool {
  private readonly options: Client.Options;
  private readonly idle: Client[] = [];
  private readonly waiting = new Set<Borrower>();
  private lent = 0;
  private retired = false;

  constructor(
    private readonly origin: string,
    lookup: LookupFunction,
    private readonly maxConnections: number,
  ) {
    const connect = buildConnector({ lookup, autoSelectFamily: true, timeout: CONNECT_TIMEOUT_MS });
    // Each call has one deadline of its own, in place of undici's timers for each stage.
    this.options = { connect, headersTimeout: 0, bodyTimeout: 0, keepAliveMaxTimeout: 60_000, maxHeaderSize: 65_536 };
  }

  /** Lends a connection now, or queues the borrower for one. Returns false if too many are already waiting. */
  borrow(borrower: Borrower): boolean {
    if (this.lent < this.maxConnections) {
      this.lent++;
      borrower.send(this.idle.pop() ?? new Client(this.origin, this.options));
    } else if (this.waiting.size < MAX_WAITING) {
      this.waiting.add(borrower);
    } else {
      return false;
    }
    return true;
  }

  withdraw(borrower: Borrower): void {
    this.waiting.delete(borrower);
  }

  giveBack(client: Client): void {
    // undici is still inside the callback that reports the end of the last request.
    queueMicrotask(() => {
      const [next] = this.waiting;
      if (next) {
        this.waiting.delete(next);
        next.send(client);
        return;
      }
      this.lent--;
      if (this.retired) void client.destroy();
      else this.idle.push(client);
    });
  }

  /** Closes idle connections now, and the others as their calls end. */
  retire(): void {
    this.retired = true;
    for (const client of this.idle.splice(0)) void client.destroy();
  }
}
