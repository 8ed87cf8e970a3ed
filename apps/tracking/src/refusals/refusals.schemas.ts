import { z } from 'zod';

const refusalCountsSchema = z.object({
  forged: z.int().describe('Beacons whose signature was wrong, or was made with a key that is no longer accepted.'),
  expired: z.int().describe('Beacons whose token had expired.'),
  unknownEvent: z.int().describe('Beacons that named an event that their ad or break does not have.'),
  noDecision: z.int().describe('Beacons that were acknowledged, but whose decision had expired or been erased.'),
  calledOff: z.int().describe('Beacons that were acknowledged, but whose break had been cancelled or had expired.'),
});
export type RefusalCounts = z.output<typeof refusalCountsSchema>;
export type RefusalReason = keyof RefusalCounts;

export const refusalReportSchema = z.object({ days: z.array(refusalCountsSchema.extend({ day: z.iso.date() })) });
export type RefusalReport = z.output<typeof refusalReportSchema>;
