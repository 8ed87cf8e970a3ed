import { createRequire } from 'node:module';
import type * as Tcf from '@iabtcf/core';
import { BitCursor, fromBits, toBits } from './bits';

/** The TCF purposes that personalised ads need: storing an id on the device, building an ad profile, and using it. */
const PURPOSES = [1, 3, 4];
const VENDOR_SECTIONS_BIT = 213;
const NOT_ALLOWED = 0;
/** This limit is over ten times the length of the Global Vendor List. */
const MAX_VENDORS_IN_RANGES = 20_000;

type Range = [first: number, last: number];

let library: typeof Tcf | undefined;

/** A vendor's id, a vendor whose id we do not know, or the publisher, who needs only the purposes. */
export type Party = number | 'unidentified' | 'publisher';

/** Whether a TCF 2 string allows personalised ads by this party. Throws if it is unreadable. */
export function tcfAllows(consent: string, party: Party): boolean {
  const bits = toBits(consent.split('.', 1)[0] ?? '');
  if (new BitCursor(bits, 0).read(6) !== 2) throw new SyntaxError('The consent string is not TCF 2');

  // The library expands every range id by id, which lets a short string cost seconds. So vendor ranges are measured
  // first, and publisher restrictions, which often span all ids, are read here and cut from what it gets.
  const cursor = new BitCursor(bits, VENDOR_SECTIONS_BIT);
  skipVendorSection(cursor);
  skipVendorSection(cursor);
  const unrestricted = fromBits(bits.slice(0, cursor.position) + '0'.repeat(12));
  const barred = readBarredVendors(cursor);

  library ??= createRequire(__filename)('@iabtcf/core') as typeof Tcf;
  const model = library.TCString.decode(unrestricted);
  if (!PURPOSES.every((purpose) => model.purposeConsents.has(purpose))) return false;
  if (party === 'publisher') return true;
  if (party !== 'unidentified') return model.vendorConsents.has(party) && anyOutside([party], barred);
  // An unidentified vendor is allowed if any vendor has consent and is not barred.
  return anyOutside([...model.vendorConsents.values()], barred);
}

/** Whether any id lies outside all the ranges. */
function anyOutside(ids: number[], ranges: Range[]): boolean {
  const sorted = ranges.toSorted(([a], [b]) => a - b);
  let next = 0;
  let coveredUpTo = 0;
  for (const id of ids.toSorted((a, b) => a - b)) {
    for (let range = sorted[next]; range && range[0] <= id; range = sorted[++next]) {
      coveredUpTo = Math.max(coveredUpTo, range[1]);
    }
    if (id > coveredUpTo) return true;
  }
  return false;
}

function skipVendorSection(cursor: BitCursor): void {
  const maxVendorId = cursor.read(16);
  if (cursor.read(1) === 0) {
    cursor.position += maxVendorId;
    return;
  }
  const vendors = readRanges(cursor).reduce((sum, [first, last]) => sum + Math.abs(last - first) + 1, 0);
  if (vendors > MAX_VENDORS_IN_RANGES) throw new RangeError('The consent string names too many vendors');
}

/** Reads the publisher restrictions, and returns the vendors that they bar from a purpose in `PURPOSES`. */
function readBarredVendors(cursor: BitCursor): Range[] {
  const restrictions = Array.from({ length: cursor.read(12) }, () => ({
    purpose: cursor.read(6),
    type: cursor.read(2),
    vendors: readRanges(cursor),
  }));
  return restrictions.flatMap(({ purpose, type, vendors }) =>
    type === NOT_ALLOWED && PURPOSES.includes(purpose) ? vendors : [],
  );
}

function readRanges(cursor: BitCursor): Range[] {
  return Array.from({ length: cursor.read(12) }, () => {
    const isRange = cursor.read(1) === 1;
    const first = cursor.read(16);
    return [first, isRange ? cursor.read(16) : first];
  });
}
