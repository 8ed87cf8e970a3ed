import { z } from 'zod';
import { groupBy } from '#basics/collections';
import type { Channel } from '#domain/channels';
import { formatTimeOffset } from '#formats/vast';
import { lateJoinPolicyOf, type ListedBreak } from './listed-breaks';

const jsonBreakSchema = z.object({
  id: z.string(),
  startTimeMs: z
    .int()
    .optional()
    .describe('Where the break starts in the content. It is absent when that is not known.'),
  timeOffset: z.string().optional().describe('Given when startTimeMs is not known. It is "end", a percentage or #n.'),
  durationMs: z.int().describe('The most that the pod will last.'),
  vastTagUrl: z.string(),
  breakTypes: z.array(z.string()),
  tracking: z.record(z.string(), z.array(z.string())).describe('URLs to call at breakStart, breakEnd and error.'),
});

export const jsonScheduleSchema = z.object({
  breaks: z.array(jsonBreakSchema),
  lateJoinPolicy: z.enum(['play_remaining', 'skip_to_content']),
});
export type JsonSchedule = z.output<typeof jsonScheduleSchema>;

/**
 * Writes a viewer's breaks in the form of the `schedule` setting. A break with no tag has no such form, and is left
 * out.
 */
export function toJsonSchedule(channel: Channel, listed: ListedBreak[]): JsonSchedule {
  const breaks = listed.flatMap(({ breakKey, timeMs, durationMs, vmapBreak }) => {
    const { id = breakKey, source, timeOffset, breakTypes, tracking = [] } = vmapBreak;
    if (source?.kind !== 'tag') return [];
    const events = [...groupBy(tracking, ({ event }) => event)];
    return {
      id,
      ...(timeMs === undefined ? { timeOffset: formatTimeOffset(timeOffset) } : { startTimeMs: timeMs }),
      durationMs,
      vastTagUrl: source.url,
      breakTypes: breakTypes?.length ? breakTypes : ['linear'],
      tracking: Object.fromEntries(events.map(([event, all]) => [event, all.map(({ url }) => url)])),
    };
  });
  return { breaks, lateJoinPolicy: lateJoinPolicyOf(channel) };
}
