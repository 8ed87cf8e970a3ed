// These ids are derived rather than stored, so that an ad request, the VAST and the trackers agree on every replica.
// They are hashes, because whoever knows a session's id can act as its viewer.

import { hash } from 'node:crypto';

interface DecisionKey {
  sessionId: string;
  breakKey: string;
}

/** Hashes a text into a UUID of version 8 (RFC 9562), whose bits are free for the maker to choose. */
function hashToUuid(text: string): string {
  const hex = hash('sha256', text);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** Returns the transaction id that every request about one viewer's break shares. */
export const deriveTransactionId = ({ sessionId, breakKey }: DecisionKey): string =>
  hashToUuid(`${sessionId}/${breakKey}`);

/** Returns an `AdServingId` for an ad that came without one. */
export const deriveAdServingId = ({ sessionId, breakKey }: DecisionKey, slot: number): string =>
  `Breakwater-${hashToUuid(`${sessionId}/${breakKey}/${slot}`)}`;
