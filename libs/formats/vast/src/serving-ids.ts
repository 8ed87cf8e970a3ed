// These ids are worked out rather than stored, so that an ad request, the VAST and the trackers agree on every
// replica. They are hashes, because whoever knows a session's id can act as its viewer.

import { hash } from 'node:crypto';

interface DecisionKey {
  sessionId: string;
  breakKey: string;
}

/** RFC 9562's version 8, whose bits are the maker's to choose. */
function hashToUuid(text: string): string {
  const hex = hash('sha256', text);
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** For everything that is called about one viewer's break. */
export const transactionIdOf = ({ sessionId, breakKey }: DecisionKey): string => hashToUuid(`${sessionId}/${breakKey}`);

/** For an ad that came without one. */
export const adServingIdOf = ({ sessionId, breakKey }: DecisionKey, slot: number): string =>
  `Breakwater-${hashToUuid(`${sessionId}/${breakKey}/${slot}`)}`;
