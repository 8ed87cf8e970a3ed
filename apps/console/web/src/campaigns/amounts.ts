import { revenue } from '../ui/format';

/** Formats an amount in each currency, since none is converted. */
export function amounts(microsByCurrency: Record<string, number>, ownCurrency?: string): string {
  const figures = Object.entries(microsByCurrency).filter(([, micros]) => micros > 0);
  return figures.map(([currency, micros]) => revenue(micros, currency)).join(' + ') || revenue(0, ownCurrency);
}
