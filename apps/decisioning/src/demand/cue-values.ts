import { CommandType, decodeCue, Scte35Error, signalsOf } from '#scte35';
import type { MacroContext } from '#vast';

/** What ad tags may ask of the break's cue. A break can carry a cue that cannot be read, and then has no values. */
export function cueValuesOf(scte35: string | undefined): MacroContext['cue'] {
  if (scte35 === undefined) return undefined;
  try {
    const section = decodeCue(scte35);
    const signal = signalsOf(section).find(({ kind }) => kind === 'out');
    const insert: { spliceEventId?: number; availNum?: number; availsExpected?: number; uniqueProgramId?: number } =
      section.spliceCommandType === CommandType.spliceInsert ? section.spliceCommand : {};
    const segmentation = section.descriptors.find((descriptor) => descriptor.kind === 'segmentation');
    return {
      eventId: signal?.eventId ?? insert.spliceEventId,
      availNum: insert.availNum,
      availsExpected: insert.availsExpected,
      uniqueProgramId: insert.uniqueProgramId,
      segmentationEventId: signal?.source === 'segmentation' ? signal.eventId : segmentation?.segmentationEventId,
      segmentationTypeId: signal?.segmentationTypeId,
      segmentationUpid: signal?.upid?.text,
    };
  } catch (error) {
    if (error instanceof Scte35Error) return undefined;
    throw error;
  }
}
