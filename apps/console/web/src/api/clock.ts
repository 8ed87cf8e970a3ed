import { Store, useStore } from '../state/store';

/** A Date header is cut to the second, and the server may reuse one for a second more. */
const DATE_HEADER_LAG_MS = 2_000;
const TICK_MS = 200;

let offsetMs = 0;

/** Returns the server's time, so that countdowns are right on a computer whose clock is not. */
export const serverNow = (): number => Date.now() + offsetMs;

/** Adjusts the clock by the least amount that agrees with a response's Date header. */
export function correctClock(dateHeader: string | null, sentMs: number): void {
  const stampedMs = Date.parse(dateHeader ?? '');
  if (Number.isNaN(stampedMs)) return;
  offsetMs = Math.min(Math.max(offsetMs, stampedMs - Date.now()), stampedMs + DATE_HEADER_LAG_MS - sentMs);
}

const wholeSecond = (): number => Math.floor(serverNow() / 1000) * 1000;
const second = new Store(wholeSecond());
setInterval(() => second.set(wholeSecond()), TICK_MS);

/** Returns the server's time in whole seconds, and renders the component again each second. */
export const useNow = (): number => useStore(second);
