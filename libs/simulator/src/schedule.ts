import { setTimeout as sleep } from 'node:timers/promises';

export async function sleepUntil(timeMs: number, signal?: AbortSignal): Promise<void> {
  await sleep(Math.max(0, timeMs - Date.now()), undefined, { signal });
}

/**
 * Starts `count` actions evenly over `spanMs`, whether or not earlier ones have finished, and waits for them all.
 * `dueMs` is on the clock of `performance.now()`. It rejects at the first failure.
 */
export function onSchedule(
  { count, spanMs, signal }: { count: number; spanMs: number; signal?: AbortSignal },
  act: (index: number, dueMs: number) => Promise<unknown>,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const startMs = performance.now();
    const dueAt = (index: number): number => startMs + (index * spanMs) / count;
    let [started, finished] = [0, 0];
    let timer: NodeJS.Timeout | undefined;
    const fail = (error: Error): void => {
      clearTimeout(timer);
      reject(error);
    };
    const finish = (): void => void (++finished === count && resolve());
    const tick = (): void => {
      if (signal?.aborted) return fail(signal.reason as Error);
      const nowMs = performance.now();
      for (; started < count && dueAt(started) <= nowMs; started++) act(started, dueAt(started)).then(finish, fail);
      if (started < count) timer = setTimeout(tick, Math.min(100, dueAt(started) - performance.now()));
    };
    if (count === 0) resolve();
    else tick();
  });
}

/** Runs `count` actions, `concurrency` at a time. It rejects at the first failure. */
export async function repeat(count: number, concurrency: number, act: () => Promise<unknown>): Promise<void> {
  let left = count;
  const work = async (): Promise<void> => {
    while (left-- > 0) await act();
  };
  await Promise.all(Array.from({ length: concurrency }, work)).finally(() => (left = 0));
}
