// The requests of Google's Ad Break API and of EABN. Their answer is the resource in `model/ad-break-resource.ts`.
import { z } from 'zod';
import { nameSchema } from '#domain/channels';
import { newBreakIdSchema } from '../model/ad-break-resource';
import { type Announcement, announcementSchema } from '../model/announcement';
import { ignoredFields, optionalText, protoJson } from '../model/proto-json';
import type { MaskRules } from './update-mask';

const OUTPUT_ONLY = ['name', 'createTime', 'breakState', 'breakSequence', 'servedBreak'];
const NESTED_PATHS = [
  ...['macros', 'adTagParams'].map((field) => `breakParams.${field}`),
  ...['scte35Binary', 'scte35Upid', 'scte35EventId', 'breakDuration'].map((field) => `matchParams.${field}`),
];

export const AD_BREAK_MASK: MaskRules = {
  writable: Object.fromEntries([...Object.keys(announcementSchema.shape), ...NESTED_PATHS].map((path) => [path, path])),
  outputOnly: OUTPUT_ONLY,
};

const withoutOutputOnly = <Body extends Partial<Announcement>>(body: Body) =>
  Object.fromEntries(
    Object.entries(body).filter(([field, value]) => value !== undefined && !OUTPUT_ONLY.includes(field)),
  ) as Body;

const bodySchema = z.strictObject({ ...ignoredFields(...OUTPUT_ONLY), ...announcementSchema.shape });
export const adBreakBodySchema = protoJson(bodySchema.transform(withoutOutputOnly));
export const adBreakPatchSchema = protoJson(bodySchema.partial().transform(withoutOutputOnly));

export const createQuerySchema = protoJson(
  z.object({
    adBreakId: optionalText(newBreakIdSchema).describe("The break's id within its channel. It is a UUID by default."),
  }),
);

export const patchQuerySchema = protoJson(
  z.object({
    updateMask: optionalText(z.string()).describe(
      'The fields to set or clear. By default, they are those in the body.',
    ),
  }),
);

/** The first version of EABN names the channel in the body, by its asset key alone. */
export const firstEabnBodySchema = protoJson(
  z.strictObject({
    adBreak: announcementSchema
      .pick({ expectedDuration: true, scte35CueOut: true, podTemplateName: true })
      .extend({ assetKey: nameSchema, custParams: announcementSchema.shape.customParams }),
  }),
);
export type FirstEabnBody = z.output<typeof firstEabnBodySchema>;
