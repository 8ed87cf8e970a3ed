import { withDeadline } from '#basics/concurrency';
import type { Envelope } from '#domain/events';
import type { EventBus } from '#platform/bus';

const FIRST_PAUSE_MS = 20;
const MAX_PAUSE_MS = 200;

/**
 * Publishes an event that asks another service to store something, and calls `read` at growing intervals until it is
 * there. Returns undefined if it is still missing when publishing has failed or `timeoutMs` has passed.
 */
export async function publishAndPoll<Found>(
  bus: EventBus,
  event: Envelope,
  read: () => Found | Promise<Found | undefined>,
  timeoutMs: number,
): Promise<Found | undefined> {
  const publishing = bus.publish([event]);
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
