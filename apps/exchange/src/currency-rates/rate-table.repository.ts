import { Injectable } from '@nestjs/common';
import { Database, type RateTable } from '#platform/database';
import type { RateTableInput } from './currency-rates.schemas';

/** Reads and writes each network's one table of currency rates. */
@Injectable()
export class RateTableRepository {
  constructor(private readonly database: Database) {}

  find(network: string): Promise<RateTable | null> {
    return this.database.rateTable.findUnique({ where: { network } });
  }

  save(network: string, table: RateTableInput): Promise<RateTable> {
    return this.database.rateTable.upsert({ where: { network }, create: { network, ...table }, update: table });
  }
}
