import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { type CustomTransportStrategy, type MessageHandler, Server } from '@nestjs/microservices';
import { isObservable, lastValueFrom } from 'rxjs';
import type { Envelope, Topic } from '#domain/events';
import { Health } from '#platform/telemetry';
import type { OnEventsOptions } from './on-events';
import { OutboxRelay } from './outbox/outbox-relay';
import { tracedSubscription } from './tracing';
import { Transport } from './transport';

/**
 * Connects the `@OnEvents` methods to the bus. The host calls `app.connectMicroservice({ strategy: app.get(BusServer) })`
 * before `app.init()`, so that nothing is published before its handlers are known, and then `startAllMicroservices`.
 */
@Injectable()
export class BusServer extends Server implements CustomTransportStrategy, OnApplicationShutdown {
  private readonly sharedGroups = new Set<string>();
  private closing?: Promise<void>;

  constructor(
    private readonly transport: Transport,
    private readonly relay: OutboxRelay,
    health: Health,
  ) {
    super();
    health.register('events', () => transport.checkHealth());
  }

  /** Subscribes each handler separately. Nest would chain a topic's handlers, but each group needs its own pace. */
  override addHandler(topic: Topic, handler: MessageHandler, _isEvent?: boolean, extras?: object): void {
    if (!extras || !('group' in extras)) throw new Error(`The handler of ${topic} must use @OnEvents`);
    const options = extras as Required<OnEventsOptions>;
    if (!options.broadcast) this.claimGroup(topic, options.group);
    const handle = async (events: Envelope[]): Promise<void> => {
      const result: unknown = await handler(events);
      if (isObservable(result)) await lastValueFrom(result, { defaultValue: undefined });
    };
    this.transport.subscribe(tracedSubscription({ ...options, topic, handle }));
  }

  listen(done: (error?: unknown) => void): void {
    this.relay.start();
    this.transport.start().then(() => done(), done);
  }

  /** Nest calls this once HTTP has drained, so a request in flight can still publish and receive its reply. */
  close(): Promise<void> {
    return (this.closing ??= this.drainAndClose());
  }

  /** Closes the bus in a process that only publishes, where Nest never calls `close`. */
  onApplicationShutdown(): Promise<void> {
    return this.close();
  }

  on(): never {
    throw new Error('The bus reports its state through Health');
  }

  unwrap<T>(): T {
    return this.transport as T;
  }

  private claimGroup(topic: Topic, group: string): void {
    const name = `${group} ${topic}`;
    if (this.sharedGroups.has(name)) {
      throw new Error(`Two handlers of ${topic} are in the group ${group}, so each would get only some of its events`);
    }
    this.sharedGroups.add(name);
  }

  private async drainAndClose(): Promise<void> {
    await this.transport.drain();
    await this.relay.stop();
    await this.transport.close();
  }
}
