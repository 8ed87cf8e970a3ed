import { Socket } from 'node:net';
import { Client, type ClientConfig, type Pool } from 'pg';

const TICK_MS = 250;
/** How many ticks of silence pass before the server is probed, and before it is treated as down. */
const PROBE_AFTER_TICKS = 2;
const GIVE_UP_AFTER_TICKS = 12;

const silenceError = (): Error => Object.assign(new Error('The database has stopped answering'), { code: 'ETIMEDOUT' });

/**
 * Detects a server that is frozen or cut off by the network. Such a server refuses nothing, so every query would wait
 * out its own long timeout. A probe on a separate connection tells it apart from a slow query. Waiting and new queries
 * then fail at once, until the server answers again.
 */
export class SilenceDetector {
  private readonly sockets = new Set<Socket>();
  /** The probe connects in advance, because a busy server can take seconds to connect but still answers quickly. */
  private probe?: { client: Client; socket: Socket; connected: boolean };
  private isProbing = false;
  private silentTicks = 0;
  private hasGivenUp = false;

  constructor(private readonly settings: ClientConfig) {}

  /** Creates the socket for one of the pool's connections, and tracks it so that it can be destroyed. */
  newSocket(): Socket {
    const socket = new Socket();
    this.sockets.add(socket.once('close', () => this.sockets.delete(socket)));
    // The driver adds its listeners in this tick.
    if (this.hasGivenUp) process.nextTick(() => socket.destroy(silenceError()));
    return socket;
  }

  /** Watches the pool until it has ended. */
  watch(pool: Pool): void {
    pool.on('release', (error) => error || this.recordResponse());
    let tickedAt = performance.now();
    const timer = setInterval(() => {
      const wasOnTime = performance.now() - tickedAt < 1.5 * TICK_MS;
      tickedAt = performance.now();
      if (pool.ended) {
        clearInterval(timer);
        return void this.probe?.socket.destroy();
      }
      if (pool.totalCount === pool.idleCount) this.silentTicks = 0;
      // A late tick does not count, because this process was busy and may not yet have read the answer.
      else if (wasOnTime && this.probe?.connected && ++this.silentTicks === GIVE_UP_AFTER_TICKS) this.giveUp();
      if (this.hasGivenUp || this.silentTicks >= PROBE_AFTER_TICKS || (!this.probe && pool.totalCount > 0))
        void this.sendProbe();
    }, TICK_MS).unref();
  }

  private recordResponse(): void {
    this.silentTicks = 0;
    this.hasGivenUp = false;
  }

  private giveUp(): void {
    this.hasGivenUp = true;
    for (const socket of this.sockets) socket.destroy(silenceError());
  }

  private async sendProbe(): Promise<void> {
    if (this.isProbing) return;
    this.isProbing = true;
    const probe = (this.probe ??= this.newProbe());
    try {
      if (!probe.connected) await probe.client.connect();
      probe.connected = true;
      await probe.client.query('SELECT');
      this.recordResponse();
    } catch (error) {
      probe.socket.destroy();
      // An error with a code, such as a refused connection, is not silence: queries fail on it at once without our
      // help. The driver's timeouts have no code.
      if ((error as NodeJS.ErrnoException).code !== undefined) this.recordResponse();
    } finally {
      this.isProbing = false;
    }
  }

  private newProbe(): NonNullable<SilenceDetector['probe']> {
    const socket = new Socket().unref().once('close', () => {
      if (this.probe?.socket === socket) this.probe = undefined;
    });
    const client = new Client({ ...this.settings, stream: () => socket }).on('error', () => undefined);
    return { client, socket, connected: false };
  }
}
