/**
 * A break goes by these names:
 *
 * - `adBreakId` is the name in the API. The encoder chooses it, or Breakwater makes one up. It is unique in its channel,
 *   and can be used again after a delete.
 * - `breakId` is the id of a live break's row, and is never used again.
 * - `markerId` is the id that an origin's marker gave a break. It only helps to match later cues.
 * - A `BreakKey` says what a decision, a given pod or a reservation is for, since not every pod is for a live break.
 *
 * Break keys are stored in rows, events and signed URLs, so their forms must not change.
 */
export type BreakKey =
  | LiveBreakKey
  | RollKey
  | typeof TAG_BREAK_KEY
  | typeof SUPPLY_BREAK_KEY
  | typeof SALE_BREAK_KEY
  | typeof SLATE_BREAK_KEY;

/** A live break's `breakId` in decimal. */
export type LiveBreakKey = `${number}`;

/** `roll:<id>` for the first airing of a break in a schedule, and `roll:<id>:<repeat>` for each later one. */
export type RollKey = `roll:${string}`;

/** The key of a plain VAST tag's pod. Each request for a tag has a session of its own, so one key is enough. */
export const TAG_BREAK_KEY = 'tag:vast';

/** The key of a reservation for a bid to a supply partner. The id of the sale stands in for the session id. */
export const SUPPLY_BREAK_KEY = 'supply';

/** The key under which the events of a sale to a supply partner are counted. */
export const SALE_BREAK_KEY = '';

/** The key in the URLs of a pod-serving pod that has no break, and so is all slate. */
export const SLATE_BREAK_KEY = 'none';

/** For a key that Breakwater wrote into a URL, a token or a timeline. It is not checked: a wrong one finds nothing. */
export const asBreakKey = (text: string): BreakKey => text as BreakKey;

const ROLL_KEY = /^roll:([^:]+)(?::([1-9]\d{0,2}))?$/;

export const liveBreakKey = ({ id }: { id: number }): LiveBreakKey => `${id}`;

/** Returns the `breakId`, or undefined if the key is not a live break's. */
export const parseLiveBreakKey = (key: string): number | undefined => (/^\d{1,9}$/.test(key) ? Number(key) : undefined);

export const rollKey = (id: string, repeat: number): RollKey => `roll:${id}${repeat > 0 ? `:${repeat}` : ''}`;

export const isRollKey = (key: string): key is RollKey => key.startsWith('roll:');

/** `repeat` is 0 for the first airing. Returns undefined if the key is not a roll's. */
export function parseRollKey(key: string): { id: string; repeat: number } | undefined {
  const [, id, repeat = 0] = ROLL_KEY.exec(key) ?? [];
  return id === undefined ? undefined : { id, repeat: Number(repeat) };
}
