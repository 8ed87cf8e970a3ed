import { type ISocketFactory, Kafka, logLevel, type SASLOptions } from 'kafkajs';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { withDeadline } from '#basics/concurrency';
import type { KafkaSettings } from '#platform/config';
import { logger } from '#platform/telemetry';
import { BusUnavailableError } from '../errors';
import { stopIdleTimers } from './idle-timers';

const log = logger('kafkajs');

const KEEP_ALIVE_MS = 10_000;
const CONNECT_TIMEOUT_MS = 5_000;

/** These retries outlast the election of a leader. After them, the client's owner replaces it. */
export const RETRY = { retries: 4, initialRetryTime: 100, maxRetryTime: 1_000, factor: 0.2, multiplier: 2 };

stopIdleTimers();

/**
 * A kafkajs client whose sockets we hold. kafkajs can neither cancel a request nor disconnect while one is pending, so
 * destroying the sockets is the only sure way to get rid of a client that hangs.
 */
export class KafkaClient {
  readonly kafka: Kafka;
  private readonly sockets = new Set<Socket>();
  private isDestroyed = false;

  constructor({ brokers, ssl, sasl }: KafkaSettings) {
    this.kafka = new Kafka({
      clientId: 'breakwater',
      brokers,
      ssl,
      sasl: sasl as SASLOptions | undefined,
      retry: RETRY,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      // kafkajs would poll ten times a second on each connection. Every caller sets its own deadline instead.
      enforceRequestTimeout: false,
      socketFactory: (target) => this.open(target),
      logLevel: logLevel.WARN,
      // kafkajs reports routine retries as errors. We log the failures that reach us.
      logCreator: () => (entry) => log.debug({ detail: entry.log.error as unknown }, entry.log.message),
    });
  }

  /** Fails every pending request at once, and every later one. */
  destroy(): void {
    this.isDestroyed = true;
    for (const socket of this.sockets) socket.destroy(new Error('the link was cut'));
  }

  private open({ host, port, ssl, onConnect }: Parameters<ISocketFactory>[0]): Socket {
    if (this.isDestroyed) throw new Error('the link was cut');
    const socket = ssl
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    return socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
  }
}

/** Resolves as `request` does, or rejects with `BusUnavailableError` after `timeoutMs`. */
export async function answerWithin<T>(timeoutMs: number, request: Promise<T>): Promise<T> {
  const late = Symbol('late');
  const answer = await withDeadline(request, timeoutMs, late);
  if (answer === late) throw new BusUnavailableError(`Kafka did not answer within ${timeoutMs} ms`);
  return answer;
}
