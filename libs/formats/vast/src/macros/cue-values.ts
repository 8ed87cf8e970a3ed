import { LRUCache } from 'lru-cache';
import { CommandType, decodeCue, Scte35Error, signalsOf } from '#formats/scte35';
import type { CueValues } from './macro-context';

const MPU = 0x0c;
const FORMAT_IDENTIFIER_BYTES = 4;

/** Decoded cues are cached, because every tracker of a break may need their values. */
const known = new LRUCache<string, CueValues>({ max: 200 });

/** Returns the values of a break's cue that macros can use. A cue that cannot be decoded gives only its own text. */
export function readCueValues(scte35: string | undefined): CueValues | undefined {
  if (scte35 === undefined) return undefined;
  let values = known.get(scte35);
  if (!values) known.set(scte35, (values = { base64: scte35, ...read(scte35) }));
  return values;
}

function read(scte35: string): CueValues {
  try {
    const section = decodeCue(scte35);
    const signal = signalsOf(section).find(({ kind }) => kind === 'out');
    const insert: Pick<CueValues, 'spliceEventId' | 'availNum' | 'availsExpected' | 'uniqueProgramId'> =
      section.spliceCommandType === CommandType.spliceInsert ? section.spliceCommand : {};
    const events = section.descriptors.flatMap((descriptor) =>
      descriptor.kind === 'segmentation' && !descriptor.segmentationEventCancelIndicator ? descriptor : [],
    );
    // A cue may end one segment and begin the next. The macros describe the segment that opens the break.
    const event =
      events.find(
        ({ segmentationEventId, segmentationTypeId }) =>
          segmentationEventId === signal?.eventId && segmentationTypeId === signal.segmentationTypeId,
      ) ?? events[0];
    const restrictions = event?.deliveryRestrictions;
    const mpu = event && [event, ...(event.segmentationUpids ?? [])].find((each) => each.segmentationUpidType === MPU);
    return {
      eventId: signal?.eventId ?? insert.spliceEventId,
      spliceEventId: insert.spliceEventId,
      availNum: insert.availNum,
      availsExpected: insert.availsExpected,
      uniqueProgramId: insert.uniqueProgramId,
      segmentationEventId: event?.segmentationEventId,
      segmentationTypeId: signal?.segmentationTypeId ?? event?.segmentationTypeId,
      segmentationUpid: signal?.upid?.text ?? event?.segmentationUpidText,
      upidPrivateData:
        mpu?.segmentationUpid &&
        Buffer.from(mpu.segmentationUpid.replace(/^0x/i, ''), 'hex').toString('utf8', FORMAT_IDENTIFIER_BYTES),
      segmentNum: event?.segmentNum,
      segmentsExpected: event?.segmentsExpected,
      subSegmentNum: event?.subSegmentNum,
      subSegmentsExpected: event?.subSegmentsExpected,
      deliveryNotRestricted: event && !restrictions,
      webDeliveryAllowed: restrictions?.webDeliveryAllowedFlag,
      noRegionalBlackout: restrictions?.noRegionalBlackoutFlag,
      archiveAllowed: restrictions?.archiveAllowedFlag,
      deviceRestrictions: restrictions?.deviceRestrictions,
    };
  } catch (error) {
    if (error instanceof Scte35Error) return {};
    throw error;
  }
}
