import { z } from 'zod';
import { hexBytes, label, latin1, uint } from './field-schemas';
import { hasSubSegments } from './segmentation-types';

/** The tags of the standard descriptors (SCTE 35 2022b table 16). They apply only under the identifier "CUEI". */
export const DescriptorTag = { avail: 0, dtmf: 1, segmentation: 2, time: 3, audio: 4 } as const;
export const CUEI = 0x43554549;

const avail = z.strictObject({ kind: z.literal('avail'), providerAvailId: uint(32) });

const dtmf = z.strictObject({
  kind: z.literal('dtmf'),
  /** The pre-roll time, in tenths of a second. */
  preroll: uint(8),
  dtmfChars: latin1.max(7),
});

const segmentationIdentity = {
  kind: z.literal('segmentation'),
  segmentationEventId: uint(32),
  segmentationEventIdComplianceIndicator: z.boolean().default(true),
};

const upid = z.strictObject({
  segmentationUpidType: uint(8).default(0),
  segmentationUpidTypeName: label,
  /** The identifier in hex, since it need not be text. */
  segmentationUpid: hexBytes(255).optional(),
  /** The identifier in readable form. For the types that are text, it can be given in place of the hex. */
  segmentationUpidText: z.string().max(4096).optional(),
});

const segmentationEvent = z
  .strictObject({
    ...segmentationIdentity,
    segmentationEventCancelIndicator: z.literal(false).optional(),
    /** This is absent when delivery is not restricted. */
    deliveryRestrictions: z
      .strictObject({
        webDeliveryAllowedFlag: z.boolean(),
        noRegionalBlackoutFlag: z.boolean(),
        archiveAllowedFlag: z.boolean(),
        deviceRestrictions: uint(2),
      })
      .optional(),
    components: z
      .array(z.strictObject({ componentTag: uint(8), ptsOffset: uint(33) }))
      .max(255)
      .optional(),
    segmentationDuration: uint(40).optional(),
    ...upid.shape,
    /** The parts of a MID. They can be given in place of the hex. */
    segmentationUpids: z.array(upid).max(127).optional(),
    segmentationTypeId: uint(8),
    segmentationTypeName: label,
    segmentNum: uint(8).default(0),
    segmentsExpected: uint(8).default(0),
    subSegmentNum: uint(8).optional(),
    subSegmentsExpected: uint(8).optional(),
  })
  .refine((event) => (event.subSegmentNum === undefined) === (event.subSegmentsExpected === undefined), {
    path: ['subSegmentNum'],
    error: 'must be given together with subSegmentsExpected',
  })
  .refine((event) => event.subSegmentNum === undefined || hasSubSegments(event.segmentationTypeId), {
    path: ['subSegmentNum'],
    error: 'does not exist for this segmentationTypeId',
  });

const segmentation = z.discriminatedUnion('segmentationEventCancelIndicator', [
  z.strictObject({ ...segmentationIdentity, segmentationEventCancelIndicator: z.literal(true) }),
  segmentationEvent,
]);

const time = z.strictObject({ kind: z.literal('time'), taiSeconds: uint(48), taiNs: uint(32), utcOffset: uint(16) });

const audio = z.strictObject({
  kind: z.literal('audio'),
  components: z
    .array(
      z.strictObject({
        componentTag: uint(8),
        isoCode: latin1.length(3),
        bitStreamMode: uint(3),
        numChannels: uint(4),
        fullSrvcAudio: z.boolean(),
      }),
    )
    .max(15),
});

const unknown = z
  .strictObject({
    kind: z.literal('unknown'),
    spliceDescriptorTag: uint(8),
    identifier: uint(32),
    privateBytes: hexBytes(251).default(''),
  })
  .refine(({ identifier, spliceDescriptorTag }) => identifier !== CUEI || spliceDescriptorTag > DescriptorTag.audio, {
    path: ['spliceDescriptorTag'],
    error: 'belongs to a standard descriptor: give that kind and its fields',
  });

export const descriptorSchema = z.discriminatedUnion('kind', [avail, dtmf, segmentation, time, audio, unknown]);

export type SpliceDescriptor = z.output<typeof descriptorSchema>;
export type SegmentationDescriptor = z.output<typeof segmentation>;
export type SegmentationEvent = z.output<typeof segmentationEvent>;
export type Upid = z.output<typeof upid>;
