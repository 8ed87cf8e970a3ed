// A viewer who engages with a TrueX ad earns the right to skip the rest of the pod, and the player then reports
// `adFreePod`. By that time it may have buffered the later ads, or its beacons may have been reordered. A billing
// notice cannot be called back, so the events of those ads are held until we know whether they were skipped.

import type { CountableEvent } from '../countable-events/countable-event';

/** How long an event is held if the TrueX ad reports no outcome. */
export const HOLD_SECONDS = 180;

/** Matches the names of the events that settle a TrueX ad's outcome. PostgreSQL reads this pattern too. */
export const SETTLING_EVENT = /^(adFreePod$|optOut$|error:)/;

/** Whether the event belongs to an ad that plays after a TrueX ad in its pod. */
export const mustBeHeld = ({ slot, truexSlot }: CountableEvent): boolean => truexSlot !== undefined && slot > truexSlot;

/** Whether the event settles the outcome of a TrueX ad, so that its pod's held events need wait no longer. */
export const endsHold = ({ slot, truexSlot, kind }: CountableEvent): boolean =>
  slot === truexSlot && SETTLING_EVENT.test(kind.name);
