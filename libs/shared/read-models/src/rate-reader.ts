import { Injectable } from '@nestjs/common';
import { Database, isTransient } from '#platform/database';
import { FreshCache } from './fresh-cache';

/** A network's currency rates. */
export class Rates {
  /** Units of each currency for one of the base, which is among them. */
  constructor(private readonly perBase = new Map<string, number>()) {}

  /** Units of `to` for one of `from`, if both are known. */
  between(from: string, to: string): number | undefined {
    if (from === to) return 1;
    const [fromRate, toRate] = [this.perBase.get(from), this.perBase.get(to)];
    return fromRate && toRate && toRate / fromRate;
  }

  convert(micros: number, from: string, to: string): number | undefined {
    const rate = this.between(from, to);
    return rate && Math.round(micros * rate);
  }
}

@Injectable()
export class RateReader {
  private readonly byNetwork = new FreshCache({ max: 10_000, maxAgeMs: 1_000 }, (network: string) =>
    this.load(network),
  );

  constructor(private readonly database: Database) {}

  /** While the database is down: the last rates that were read, or none. Deciding must go on either way. */
  async of(network: string): Promise<Rates> {
    try {
      return (await this.byNetwork.get(network)) ?? new Rates();
    } catch (error) {
      if (isTransient(error)) return new Rates();
      throw error;
    }
  }

  forget(network: string): void {
    this.byNetwork.forget(network);
  }

  private async load(network: string): Promise<Rates> {
    const row = await this.database.rateTable.findUnique({ where: { network } });
    if (!row) return new Rates();
    return new Rates(new Map([...Object.entries(row.rates as Record<string, number>), [row.base, 1]]));
  }
}
