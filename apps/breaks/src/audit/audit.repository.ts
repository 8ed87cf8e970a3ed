import { Injectable } from '@nestjs/common';
import { type AuditEntry, Database, type Prisma, type Transaction } from '#platform/database';
import type { Page } from '#platform/http';

/** Writes and reads the table of audit entries. */
@Injectable()
export class AuditRepository {
  constructor(private readonly database: Database) {}

  async insert(tx: Transaction, entry: Prisma.AuditEntryCreateInput): Promise<void> {
    await tx.auditEntry.create({ data: entry });
  }

  /** Returns a page of a network's entries, newest first. With a `resource`, it returns only those about it. */
  async findPage(
    network: string,
    resource: string | undefined,
    page: Page,
  ): Promise<{ rows: AuditEntry[]; nextPageToken?: string }> {
    return page.toResult(await this.database.auditEntry.findMany(page.toFindManyArgs('desc', { network, resource })));
  }
}
