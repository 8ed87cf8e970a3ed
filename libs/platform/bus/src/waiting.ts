import { setTimeout as sleep } from 'node:timers/promises';

/** How long each step of a shutdown may wait for work in flight. */
export const DRAIN_TIMEOUT_MS = 10_000;

/** Returns a delay that doubles from 100 ms to `maxMs`, less up to a quarter so that replicas do not retry in step. */
export const backoffMs = (failures: number, maxMs = 2_000): number =>
  Math.min(maxMs, 50 * 2 ** failures) * (1 - Math.random() / 4);

/** Resolves once the condition is true, or the time is up. */
export async function until(condition: () => boolean, timeoutMs: number): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  while (!condition() && performance.now() < deadline) await sleep(10);
}
