import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { breakStateSchema } from '#domain/events';
import { type Break, isStarted } from '../ledger/break';
import { newBreakIdSchema, noticeOf } from './ad-break-api';
import { type Notice, noticeSchema } from './notice';
import { formatProtoDuration, ignored, optionalText, protoJson } from './proto-json';
import type { MaskRules } from './update-mask';

const SHARED = { expectedStartTime: true, customParams: true, podTemplateName: true, scte35CueOut: true } as const;
const OUTPUT_ONLY = ['name', 'breakState', 'breakSequence', 'assetKey', 'customAssetKey'];

export const AD_MANAGER_MASK: MaskRules = {
  writable: { duration: 'expectedDuration', ...Object.fromEntries(Object.keys(SHARED).map((field) => [field, field])) },
  outputOnly: ['name', 'breakState', 'breakSequence'],
};

const idSchema = newBreakIdSchema.regex(/^[a-z\d-]{1,63}$/, 'must be at most 63 lowercase letters, digits and hyphens');

const bodySchema = noticeSchema.pick(SHARED).extend({
  ...ignored(...OUTPUT_ONLY),
  adBreakId: optionalText(idSchema),
  duration: noticeSchema.shape.expectedDuration,
});

export const adManagerBodySchema = protoJson(bodySchema);
export const adManagerPatchSchema = protoJson(bodySchema.partial().extend(ignored('adBreakId')));
export type AdManagerBody = z.output<typeof bodySchema>;

function sharedFields(body: Pick<Partial<Notice>, keyof typeof SHARED>) {
  const { expectedStartTime, customParams, podTemplateName, scte35CueOut } = body;
  return { expectedStartTime, customParams, podTemplateName, scte35CueOut };
}

/** A body, in the Ad Break API's words. */
export const noticeFieldsOf = (body: Partial<AdManagerBody>): Partial<Notice> => ({
  ...sharedFields(body),
  expectedDuration: body.duration,
});

export const adManagerBreakSchema = z.object({
  name: z.string(),
  adBreakId: z.string(),
  assetKey: z.string(),
  customAssetKey: z.string().optional(),
  duration: z.string().describe('As announced, and the real length once the break is on air.'),
  expectedStartTime: z.string().optional(),
  customParams: z.string().optional(),
  podTemplateName: z.string().optional(),
  scte35CueOut: z.string().optional(),
  breakState: breakStateSchema,
  breakSequence: z.string().optional().describe('An int64, so it is written as text.'),
});

/** The AdBreak resource of the Ad Manager API. */
export function adManagerResource(each: Break, channel: Channel): z.output<typeof adManagerBreakSchema> {
  const { network, assetKey, settings } = channel;
  const notice = noticeOf(each);
  return {
    name: `networks/${network}/liveStreamEventsByAssetKey/${assetKey}/adBreaks/${each.adBreakId}`,
    adBreakId: each.adBreakId,
    assetKey,
    customAssetKey: settings.customAssetKey,
    duration: isStarted(each) ? formatProtoDuration(each.endMs - each.startMs) : notice.expectedDuration,
    ...sharedFields(notice),
    breakState: each.state,
    breakSequence: each.sequence?.toString(),
  };
}
