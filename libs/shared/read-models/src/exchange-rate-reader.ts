import { Injectable } from '@nestjs/common';
import { Database, isTransient } from '#platform/database';
import { FreshCache } from './fresh-cache';

/** A network's exchange rates. */
export class ExchangeRates {
  /** `perBase` gives the units of each currency, the base included, in one unit of the base. */
  constructor(private readonly perBase = new Map<string, number>()) {}

  /** Returns the units of `to` in one unit of `from`, or undefined if either currency is unknown. */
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

/** Reads exchange rates, which the exchange service writes. */
@Injectable()
export class ExchangeRateReader {
  private readonly byNetwork = new FreshCache({ max: 10_000, maxAgeMs: 1_000 }, (network: string) =>
    this.load(network),
  );

  constructor(private readonly database: Database) {}

  /**
   * Returns a network's rates. While the database is down it returns the last that were read, or none, so that deciding
   * can go on.
   */
  async ofNetwork(network: string): Promise<ExchangeRates> {
    try {
      return (await this.byNetwork.get(network)) ?? new ExchangeRates();
    } catch (error) {
      if (isTransient(error)) return new ExchangeRates();
      throw error;
    }
  }

  forget(network: string): void {
    this.byNetwork.forget(network);
  }

  private async load(network: string): Promise<ExchangeRates> {
    const row = await this.database.rateTable.findUnique({ where: { network } });
    if (!row) return new ExchangeRates();
    return new ExchangeRates(new Map([...Object.entries(row.rates as Record<string, number>), [row.base, 1]]));
  }
}
