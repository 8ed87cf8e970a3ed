import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import type { Envelope } from '#domain/events';
import { Database, type Sql, type Transaction } from '#platform/database';
import { tracer } from '#platform/telemetry';
import { checkSize } from '../record';
import { withTrace } from '../tracing';
import { type FreshRow, OutboxRelay } from './outbox-relay';
import { OutboxRepository } from './outbox.repository';

/** Adds an event to the open transaction. */
export type Emit = (event: Envelope) => void;

type Work<Client, Result> = (client: Client, emit: Emit) => Promise<Result>;

/**
 * Commits a state change and its events together. The events are published straight after the commit, at least once
 * and in no promised order, and the caller does not wait for that.
 */
@Injectable()
export class Outbox {
  private readonly tracing = tracer();

  constructor(
    private readonly database: Database,
    private readonly repository: OutboxRepository,
    private readonly relay: OutboxRelay,
  ) {}

  /** Runs `work` in a database transaction, and stores the events that it emits in the same commit. */
  transaction<Result>(work: Work<Transaction, Result>): Promise<Result> {
    return this.run((body) => this.database.transaction(body), work);
  }

  /** Works like `transaction`, but offers only raw SQL and avoids Prisma's overhead. */
  sqlTransaction<Result>(work: Work<Sql, Result>): Promise<Result> {
    return this.run((body) => this.database.sqlTransaction(body), work);
  }

  private async run<Client extends Sql, Result>(
    inTransaction: (body: (client: Client) => Promise<Result>) => Promise<Result>,
    work: Work<Client, Result>,
  ): Promise<Result> {
    const rows: FreshRow[] = [];
    let open = true;
    const emit: Emit = (given) => {
      if (!open) throw new Error(`${given.type} was emitted after its transaction had ended`);
      const event = this.tracing ? withTrace(this.tracing, given) : given;
      const record = JSON.stringify(event);
      checkSize(event.type, Buffer.byteLength(record));
      rows.push({ id: randomUUID(), topic: event.type, record, attempts: 0, event });
    };
    const result = await inTransaction(async (client) => {
      const outcome = await work(client, emit).finally(() => (open = false));
      if (rows.length > 0) await this.repository.insert(client, rows);
      return outcome;
    });
    this.relay.publishFresh(rows);
    return result;
  }
}
