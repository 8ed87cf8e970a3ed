/** The names of the segmentation types (SCTE 35 2022b table 23), with 0x02 and 0x1A from later editions. */
const NAMES: Record<number, string> = {
  0x00: 'Not Indicated',
  0x01: 'Content Identification',
  0x02: 'Call Ad Server',
  0x10: 'Program Start',
  0x11: 'Program End',
  0x12: 'Program Early Termination',
  0x13: 'Program Breakaway',
  0x14: 'Program Resumption',
  0x15: 'Program Runover Planned',
  0x16: 'Program Runover Unplanned',
  0x17: 'Program Overlap Start',
  0x18: 'Program Blackout Override',
  0x19: 'Program Join',
  0x1a: 'Program Immediate Resumption',
  0x20: 'Chapter Start',
  0x21: 'Chapter End',
  0x22: 'Break Start',
  0x23: 'Break End',
  0x24: 'Opening Credit Start',
  0x25: 'Opening Credit End',
  0x26: 'Closing Credit Start',
  0x27: 'Closing Credit End',
  0x30: 'Provider Advertisement Start',
  0x31: 'Provider Advertisement End',
  0x32: 'Distributor Advertisement Start',
  0x33: 'Distributor Advertisement End',
  0x34: 'Provider Placement Opportunity Start',
  0x35: 'Provider Placement Opportunity End',
  0x36: 'Distributor Placement Opportunity Start',
  0x37: 'Distributor Placement Opportunity End',
  0x38: 'Provider Overlay Placement Opportunity Start',
  0x39: 'Provider Overlay Placement Opportunity End',
  0x3a: 'Distributor Overlay Placement Opportunity Start',
  0x3b: 'Distributor Overlay Placement Opportunity End',
  0x3c: 'Provider Promo Start',
  0x3d: 'Provider Promo End',
  0x3e: 'Distributor Promo Start',
  0x3f: 'Distributor Promo End',
  0x40: 'Unscheduled Event Start',
  0x41: 'Unscheduled Event End',
  0x42: 'Alternate Content Opportunity Start',
  0x43: 'Alternate Content Opportunity End',
  0x44: 'Provider Ad Block Start',
  0x45: 'Provider Ad Block End',
  0x46: 'Distributor Ad Block Start',
  0x47: 'Distributor Ad Block End',
  0x50: 'Network Start',
  0x51: 'Network End',
};

const WITH_SUB_SEGMENTS = new Set([0x30, 0x32, 0x34, 0x36, 0x38, 0x3a, 0x44, 0x46]);

/**
 * The segmentation types that open a break by default: breaks, advertisements, placement opportunities and ad blocks.
 * Overlays and promos are left out, because they are not to be replaced with ads.
 */
export const DEFAULT_OPENING_TYPES: readonly number[] = [0x22, 0x30, 0x32, 0x34, 0x36, 0x44, 0x46];

/** The segmentation types that start a single advertisement, which may lie within a longer break. */
export const ADVERTISEMENT_STARTS: readonly number[] = [0x30, 0x32];

export const segmentationTypeName = (typeId: number): string => NAMES[typeId] ?? 'Reserved';

export const hasSubSegments = (typeId: number): boolean => WITH_SUB_SEGMENTS.has(typeId);

/**
 * Returns `out` if a segmentation type starts a break, `in` if it ends one, and otherwise undefined. Each end type is
 * its start type plus one.
 *
 * @example
 * ```ts
 * import { kindOfSegmentationType } from 'breakwater/scte35';
 *
 * kindOfSegmentationType(0x34); // => 'out'
 * kindOfSegmentationType(0x35); // => 'in'
 * kindOfSegmentationType(0x10); // => undefined
 * ```
 */
export function kindOfSegmentationType(typeId: number, openingTypes = DEFAULT_OPENING_TYPES): 'out' | 'in' | undefined {
  if (openingTypes.includes(typeId)) return 'out';
  return openingTypes.includes(typeId - 1) ? 'in' : undefined;
}
