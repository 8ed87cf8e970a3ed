import { CommandType, type SpliceInsert } from './command-schemas';
import type { SegmentationDescriptor } from './descriptor-schemas';
import { addPts } from './pts';
import type { SpliceInfoSection } from './section-schema';
import { kindOfSegmentationType } from './segmentation-types';

/** One instruction in a cue: to start an ad break (`out`), to end one (`in`) or to cancel one. */
export interface Signal {
  kind: 'out' | 'in' | 'cancel';
  /** Splice events and segmentation events are numbered separately, so `eventId` is unique only within its source. */
  source: 'spliceInsert' | 'segmentation';
  eventId: number;
  /** Whether the cue states no time, and so applies at once. */
  immediate: boolean;
  /** The splice time, with `ptsAdjustment` already added. It is absent when the signal is immediate. */
  ptsTicks?: number;
  /** The length of the break, on an `out` only. It is absent if the encoder wrote zero, which means "unknown". */
  durationTicks?: number;
  /** Whether the break ends after its duration, so that no `in` need follow. */
  autoReturn: boolean;
  segmentationTypeId?: number;
  upid?: { type: number; hex: string; text: string };
}

/** The options of `signalsOf`. */
export interface SignalOptions {
  /** The segmentation types that open a break; the type after each one closes it. */
  openingTypes?: readonly number[];
}

function timing(ptsTime: number | undefined, offsetTicks: number): Pick<Signal, 'immediate' | 'ptsTicks'> {
  return ptsTime === undefined ? { immediate: true } : { immediate: false, ptsTicks: addPts(ptsTime, offsetTicks) };
}

function cancel(source: Signal['source'], eventId: number): Signal {
  return { kind: 'cancel', source, eventId, immediate: true, autoReturn: false };
}

/** Returns the command's splice time. In component mode, the first component's time is the default for all. */
function spliceTimeOf(insert: SpliceInsert): number | undefined {
  return insert.spliceEventCancelIndicator ? undefined : (insert.components?.[0] ?? insert).ptsTime;
}

function insertSignal(insert: SpliceInsert, ptsAdjustment: number): Signal {
  if (insert.spliceEventCancelIndicator) return cancel('spliceInsert', insert.spliceEventId);
  const length = insert.outOfNetworkIndicator && insert.breakDuration?.duration ? insert.breakDuration : undefined;
  return {
    kind: insert.outOfNetworkIndicator ? 'out' : 'in',
    source: 'spliceInsert',
    eventId: insert.spliceEventId,
    ...timing(spliceTimeOf(insert), ptsAdjustment),
    ...(length && { durationTicks: length.duration }),
    autoReturn: length?.autoReturn ?? false,
  };
}

function segmentationSignal(
  event: SegmentationDescriptor,
  ptsTime: number | undefined,
  ptsAdjustment: number,
  { openingTypes }: SignalOptions,
): Signal | undefined {
  if (event.segmentationEventCancelIndicator) return cancel('segmentation', event.segmentationEventId);
  const kind = kindOfSegmentationType(event.segmentationTypeId, openingTypes);
  if (!kind) return undefined;
  const durationTicks = kind === 'out' ? event.segmentationDuration : undefined;
  const { segmentationUpidType: type, segmentationUpid: hex, segmentationUpidText: text = '' } = event;
  return {
    kind,
    source: 'segmentation',
    eventId: event.segmentationEventId,
    ...timing(ptsTime, ptsAdjustment + (event.components?.[0]?.ptsOffset ?? 0)),
    ...(durationTicks && { durationTicks }),
    autoReturn: Boolean(durationTicks),
    segmentationTypeId: event.segmentationTypeId,
    ...(hex && { upid: { type, hex, text } }),
  };
}

/**
 * Returns what a cue means for ad breaks. There is a signal for a splice_insert, and one for each segmentation
 * descriptor that opens, closes or cancels a break. Signals that end something come first, so that back-to-back breaks
 * can be applied in order.
 *
 * @example
 * ```ts
 * import { signalsOf, spliceInsert } from 'breakwater/scte35';
 *
 * const cue = spliceInsert({ spliceEventId: 7, outOfNetworkIndicator: true, breakDuration: { duration: 2_700_000 } });
 * const [signal] = signalsOf(cue);
 * signal.kind; // => 'out'
 * signal.immediate; // => true
 * signal.durationTicks; // => 2_700_000
 * ```
 */
export function signalsOf(section: SpliceInfoSection, options: SignalOptions = {}): Signal[] {
  const ofDescriptors = (ptsTime?: number): Signal[] =>
    section.descriptors
      .filter((descriptor) => descriptor.kind === 'segmentation')
      .flatMap((event) => segmentationSignal(event, ptsTime, section.ptsAdjustment, options) ?? []);

  switch (section.spliceCommandType) {
    case CommandType.timeSignal:
      return endsFirst(ofDescriptors(section.spliceCommand.ptsTime));
    case CommandType.spliceInsert: {
      const own = insertSignal(section.spliceCommand, section.ptsAdjustment);
      const others = ofDescriptors(spliceTimeOf(section.spliceCommand));
      if (own.kind === 'cancel') return [own, ...others.filter(isCancel)];
      // A descriptor that says the same as its command describes that splice, not a second one.
      const sameSplice = others.find(({ kind }) => kind === own.kind);
      return endsFirst([{ ...sameSplice, ...own }, ...others.filter((signal) => signal !== sameSplice)]);
    }
    default:
      // The other commands mark no point in the stream. Even a schedule is followed by a splice_insert for each event.
      return ofDescriptors().filter(isCancel);
  }
}

const isCancel = ({ kind }: Signal): boolean => kind === 'cancel';

function endsFirst(signals: Signal[]): Signal[] {
  return signals.sort((a, b) => Number(a.kind === 'out') - Number(b.kind === 'out'));
}
