import { z } from 'zod';
import { formatOptionalTime } from '#basics/units';
import type { Channel } from '#domain/channels';
import { breakStateSchema } from '#domain/events';
import { adBreakSchema, toAdBreakResource } from './ad-break-resource';
import { type Break, END_CAUSES } from './break';

/** A break as Breakwater's own routes and the live feed show it: the AdBreak resource, with what Google's lacks. */
export const breakViewSchema = adBreakSchema.extend({
  assetKey: z.string(),
  adBreakId: z.string(),
  revision: z.int(),
  state: breakStateSchema,
  origin: z
    .enum(['api', 'notice', 'cue', 'pod_request'])
    .describe('What made the break. The value notice stands for an early marker in a manifest.'),
  startTime: z
    .string()
    .optional()
    .describe('The real start, from a cue or a signed pod request. A cue that comes ahead puts it in the future.'),
  endTime: z.string().optional(),
  endedBy: z.enum(END_CAUSES).optional().describe('What determined endTime.'),
  carriers: z.array(z.string()).describe("The carriers by which the break's cue-out has arrived."),
});

/** Returns a break in the form of `breakViewSchema`. */
export function toBreakView(each: Break, channel: Channel): z.output<typeof breakViewSchema> {
  const { adBreakId, revision, state, origin, endedBy } = each;
  return {
    ...toAdBreakResource(each, channel),
    assetKey: channel.assetKey,
    adBreakId,
    revision,
    state,
    origin,
    startTime: formatOptionalTime(each.startMs),
    endTime: formatOptionalTime(each.endMs),
    endedBy,
    carriers: [...new Set(each.cues.map(({ carrier }) => carrier))],
  };
}
