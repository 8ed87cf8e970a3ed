import { Socket } from 'node:net';
import { Client, type ClientConfig, type Pool } from 'pg';

const TICK_MS = 250;
/** Ticks of silence before the server is asked whether it is there, and before it is given up on. */
const PROBE_AFTER = 2;
const GIVE_UP_AFTER = 12;

const silenceError = (): Error => Object.assign(new Error('The database has stopped answering'), { code: 'ETIMEDOUT' });

/**
 * A server that is frozen, or cut off by the network, refuses nothing, so every query would wait out its own long
 * timeout. This tells such a server from a slow query by asking on a new connection. It then fails what is waiting,
 * and whatever comes next, until the server answers again.
 */
export class SilenceWatch {
  private readonly sockets = new Set<Socket>();
  private silentTicks = 0;
  private probe?: Socket;

  constructor(private readonly settings: ClientConfig) {}

  /** For each of the pool's connections. */
  newSocket(): Socket {
    const socket = new Socket();
    this.sockets.add(socket.once('close', () => this.sockets.delete(socket)));
    // The driver adds its listeners in this tick.
    if (this.hasGivenUp) process.nextTick(() => socket.destroy(silenceError()));
    return socket;
  }

  /** Until the pool has ended. */
  watch(pool: Pool): void {
    pool.on('release', (error) => error || (this.silentTicks = 0));
    let tickedAt = performance.now();
    const timer = setInterval(() => {
      const wasOnTime = performance.now() - tickedAt < 1.5 * TICK_MS;
      tickedAt = performance.now();
      if (pool.ended) {
        clearInterval(timer);
        this.probe?.destroy();
      } else if (pool.totalCount === pool.idleCount && !this.hasGivenUp) this.silentTicks = 0;
      // After a late tick the silence may be our own: the answer may be here, and not yet read.
      else if (wasOnTime) this.noteSilence();
    }, TICK_MS).unref();
  }

  private get hasGivenUp(): boolean {
    return this.silentTicks >= GIVE_UP_AFTER;
  }

  private noteSilence(): void {
    this.silentTicks++;
    if (this.silentTicks >= PROBE_AFTER && !this.probe) void this.ask();
    if (this.silentTicks === GIVE_UP_AFTER) for (const socket of this.sockets) socket.destroy(silenceError());
  }

  /** A refusal is an answer too, and the queries will meet it by themselves. */
  private async ask(): Promise<void> {
    const socket = (this.probe = new Socket().unref());
    const client = new Client({ ...this.settings, stream: () => socket }).on('error', () => undefined);
    try {
      await client.connect();
      await client.query('SELECT');
      this.silentTicks = 0;
    } catch (error) {
      // The driver's own timeouts have no code.
      if ((error as NodeJS.ErrnoException).code !== undefined) this.silentTicks = 0;
    } finally {
      void client.end();
      this.probe = undefined;
    }
  }
}
