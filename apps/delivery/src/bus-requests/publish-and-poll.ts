import { withDeadline } from '#basics/concurrency';

const FIRST_PAUSE_MS = 20;
const MAX_PAUSE_MS = 200;

/**
 * Waits for another service to store what an event asks of it, by calling `read` at growing intervals. Returns
 * undefined if the event could not be published, or once `timeoutMs` has passed.
 */
export async function publishAndPoll<Found>(
  publishing: Promise<unknown>,
  read: () => Found | Promise<Found | undefined>,
  timeoutMs: number,
): Promise<Found | undefined> {
  const deadlineMs = Date.now() + timeoutMs;
  let outcome: 'published' | 'failed' | undefined;
  const settled = publishing.then(
    () => (outcome = 'published'),
    () => (outcome = 'failed'),
  );
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 1.5, MAX_PAUSE_MS)) {
    const waitMs = Math.max(0, Math.min(pauseMs, deadlineMs - Date.now()));
    // When all services share one process, the work is done as soon as publishing is, so that ends the wait early.
    await withDeadline(outcome ? new Promise(() => undefined) : settled, waitMs, undefined);
    const found = await read();
    if (found !== undefined || outcome === 'failed' || Date.now() >= deadlineMs) return found;
  }
}
