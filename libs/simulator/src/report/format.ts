export const count = (value: number): string => Math.round(value).toLocaleString('en-US');

/** Formats a share as a percentage. It rounds down, so that a share which misses a target never seems to meet it. */
export const percent = (share: number): string => `${Math.floor(share * 10_000 + 1e-6) / 100}%`;

export function time(ms: number): string {
  if (ms >= 1000) return `${Number((ms / 1000).toFixed(2))} s`;
  return `${Number(ms.toFixed(ms < 10 ? 1 : 0))} ms`;
}
