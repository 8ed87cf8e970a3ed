import { CommandType, encodeCue, parseSection, Scte35Error, secondsToTicks } from '#formats/scte35';
import { attribute, child, children, descendants, textOf, type XmlElement } from '#formats/xml';
import { isoDurationAsMs, truthValue, wholeNumber } from './values';
import { attributeReader } from './xml-document';

// Cues that arrive as elements are encoded, so that they are validated and matched like any other.

type Element = XmlElement | undefined;

/** Reads an attribute, and throws if it is malformed, because half a cue could mean the opposite of the whole. */
const read = attributeReader((_code, message) => {
  throw new Scte35Error('CUE_INVALID_FIELD', message);
});
const integer = (element: Element, name: string) => read(element, name, wholeNumber);
const flag = (element: Element, name: string) => read(element, name, truthValue);
const integers = (element: Element, ...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, integer(element, name)]));

const ptsTimeIn = (element: Element) => integer(descendants(element, 'SpliceTime')[0], 'ptsTime');

function isoDurationTicks(element: Element): number | undefined {
  const durationMs = read(element, 'duration', isoDurationAsMs);
  return durationMs && secondsToTicks(durationMs / 1000);
}

/**
 * Reads a `SpliceInsert`. SCTE's schema gives its length as a BreakDuration element in ticks, and ESAM as an attribute.
 */
function readSpliceInsert(insert: XmlElement, streamPts?: number): object {
  const spliceEventId = integer(insert, 'spliceEventId');
  if (flag(insert, 'spliceEventCancelIndicator')) return { spliceEventId, spliceEventCancelIndicator: true };
  const length = child(insert, 'BreakDuration');
  const duration = integer(length, 'duration') ?? isoDurationTicks(insert);
  return {
    spliceEventId,
    outOfNetworkIndicator: flag(insert, 'outOfNetworkIndicator') ?? false,
    ptsTime: flag(insert, 'spliceImmediateFlag') ? undefined : (ptsTimeIn(insert) ?? streamPts),
    breakDuration: duration === undefined ? undefined : { duration, autoReturn: flag(length, 'autoReturn') },
    ...integers(insert, 'uniqueProgramId', 'availNum', 'availsExpected'),
  };
}

/** Returns a UPID as hex. Packagers often leave the format out, and write either hex or text. */
function upidHex(value = '', format?: string): string {
  const digits = value.replace(/^0x/i, '');
  if (format === 'base-64') return Buffer.from(value, 'base64').toString('hex');
  return format !== 'text' && /^([\da-f]{2})*$/i.test(digits) ? digits : Buffer.from(value).toString('hex');
}

function readUpid(descriptor: XmlElement): object {
  const parts = children(descriptor, 'SegmentationUpid').map((upid) => {
    const formatIdentifier = integer(upid, 'formatIdentifier')?.toString(16).padStart(8, '0') ?? '';
    const value = upidHex(textOf(upid), attribute(upid, 'segmentationUpidFormat')?.toLowerCase());
    return { segmentationUpidType: integer(upid, 'segmentationUpidType'), segmentationUpid: formatIdentifier + value };
  });
  if (parts.length > 1) return { segmentationUpidType: 0x0d, segmentationUpids: parts };
  const segmentationUpidType = integer(descriptor, 'segmentationUpidType') ?? integer(descriptor, 'upidType');
  const value = attribute(descriptor, 'segmentationUpid') ?? attribute(descriptor, 'upid');
  return parts[0] ?? { segmentationUpidType, segmentationUpid: upidHex(value) };
}

function readRestrictions(element: Element): object | undefined {
  return (
    element && {
      webDeliveryAllowedFlag: flag(element, 'webDeliveryAllowedFlag') ?? true,
      noRegionalBlackoutFlag: flag(element, 'noRegionalBlackoutFlag') ?? true,
      archiveAllowedFlag: flag(element, 'archiveAllowedFlag') ?? true,
      deviceRestrictions: integer(element, 'deviceRestrictions') ?? 3,
    }
  );
}

function readSegmentation(descriptor: XmlElement): object {
  // ESAM and some packagers have their own names, and MediaPackage puts some attributes on the UPID.
  const upid = child(descriptor, 'SegmentationUpid');
  const any = (...names: string[]) =>
    names.map((name) => integer(descriptor, name) ?? integer(upid, name)).find((value) => value !== undefined);
  const identity = {
    kind: 'segmentation',
    segmentationEventId: any('segmentationEventId', 'segmentEventId', 'spliceEventId'),
  };
  if (flag(descriptor, 'segmentationEventCancelIndicator'))
    return { ...identity, segmentationEventCancelIndicator: true };
  return {
    ...identity,
    ...readUpid(descriptor),
    deliveryRestrictions: readRestrictions(child(descriptor, 'DeliveryRestrictions')),
    segmentationDuration: any('segmentationDuration') ?? isoDurationTicks(descriptor),
    segmentationTypeId: any('segmentationTypeId', 'segmentTypeId'),
    segmentNum: any('segmentNum'),
    segmentsExpected: any('segmentsExpected'),
  };
}

function readCommand(section: XmlElement, streamPts?: number): object {
  const insert = child(section, 'SpliceInsert');
  const signal = child(section, 'TimeSignal');
  const type = integer(section, 'spliceCommandType');
  if (insert)
    return { spliceCommandType: CommandType.spliceInsert, spliceCommand: readSpliceInsert(insert, streamPts) };
  // ESAM may give a splice_insert's type with only its descriptors, which then say all that is known.
  if (signal || type === CommandType.timeSignal || type === CommandType.spliceInsert) {
    return { spliceCommandType: CommandType.timeSignal, spliceCommand: { ptsTime: ptsTimeIn(signal) ?? streamPts } };
  }
  return { spliceCommandType: CommandType.spliceNull };
}

/**
 * Encodes a `SpliceInfoSection`, or ESAM's `SCTE35PointDescriptor`, whose time comes separately, as a binary cue. Only
 * what bears on ad breaks is kept. Throws `Scte35Error`.
 */
export function encodeXmlCue(section: XmlElement, streamPts?: number): Buffer {
  const segmentation = [
    ...children(section, 'SegmentationDescriptor'),
    ...children(section, 'SegmentationDescriptorInfo'),
  ];
  const avails = children(section, 'AvailDescriptor').map((each) => ({
    kind: 'avail',
    ...integers(each, 'providerAvailId'),
  }));
  const descriptors = [...avails, ...segmentation.map(readSegmentation)];
  return encodeCue(
    parseSection({ ...integers(section, 'ptsAdjustment', 'tier'), ...readCommand(section, streamPts), descriptors }),
  );
}
