import { z } from 'zod';
import { formatOptionalTime, formatTime } from '#basics/units';
import { type Channel, nameSchema } from '#domain/channels';
import { breakStateSchema } from '#domain/events';

import { type Announcement, breakParamsSchema, DEFAULT_EXPIRE_DURATION } from './announcement';
import type { Break } from './break';
import { formatProtoDuration } from './proto-json';

/** The id of a new break. `current` is reserved, because players use it to ask for whichever break is on air. */
export const newBreakIdSchema = nameSchema.refine((id) => id !== 'current', 'must not be "current", which is reserved');

/** The id of a break in a path. It allows more than `newBreakIdSchema`, since a pod request may have named the break. */
export const adBreakIdParamSchema = z.string().trim().min(1).max(1_024);

/** The AdBreak resource of Google's Ad Break API. */
export const adBreakSchema = z.object({
  name: z.string(),
  createTime: z.string(),
  expectedDuration: z.string(),
  expectedStartTime: z.string().optional(),
  expireDuration: z.string().optional(),
  scte35CueOut: z.string().optional(),
  customParams: z.string().optional(),
  podTemplateName: z.string().optional(),
  breakParams: breakParamsSchema.optional(),
  matchParams: z
    .object({ scte35Binary: z.string(), scte35Upid: z.string(), scte35EventId: z.int(), breakDuration: z.boolean() })
    .partial()
    .optional(),
  breakState: z
    .enum(breakStateSchema.options.map((state) => `BREAK_STATE_${state}`))
    .describe("The break's state. BREAK_STATE_DELETED appears only in the live feed."),
  breakSequence: z
    .int()
    .optional()
    .describe('The mid-roll index. It is taken from mridx, or else assigned when decisioning begins.'),
  servedBreak: z
    .object({
      breakDetectTime: z.string(),
      detectedDuration: z.string().optional(),
      scte35CueOut: z.string().optional(),
    })
    .optional(),
});

/** Returns the break's announcement. For an unannounced break, it makes one from what its cue or pod request said. */
export function describeAsAnnouncement({ announcement, expectedDurationMs, expectedStartMs }: Break): Announcement {
  if (announcement) return { ...announcement, expireDuration: announcement.expireDuration ?? DEFAULT_EXPIRE_DURATION };
  return {
    expectedDuration: formatProtoDuration(expectedDurationMs),
    expectedStartTime: formatOptionalTime(expectedStartMs),
  };
}

/** Returns Google's `servedBreak`, which says how the break was detected, or undefined until it has been. */
function toServedBreak({ detectedMs, detectedDurationMs, cues, origin, scte35 }: Break) {
  if (detectedMs === undefined) return undefined;
  return {
    breakDetectTime: formatTime(detectedMs),
    detectedDuration: detectedDurationMs === undefined ? undefined : formatProtoDuration(detectedDurationMs),
    scte35CueOut: cues.find((cue) => cue.scte35)?.scte35 ?? (origin === 'pod_request' ? scte35 : undefined),
  };
}

/** Returns a break in the form of `adBreakSchema`. */
export function toAdBreakResource(each: Break, { network, assetKey }: Channel): z.output<typeof adBreakSchema> {
  return {
    name: `networks/${network}/assets/${assetKey}/adBreaks/${each.adBreakId}`,
    createTime: formatTime(each.createdMs),
    ...describeAsAnnouncement(each),
    breakState: `BREAK_STATE_${each.state}`,
    breakSequence: each.sequence,
    servedBreak: toServedBreak(each),
  };
}
