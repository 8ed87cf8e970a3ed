import { parseAttributeList } from '#formats/hls';
import { kindOfSegmentationType, type SignalOptions } from '#formats/scte35';
import { isoDurationAsMs, readValue, secondsAsMs, type ValueFormat, wholeNumber } from '../values';
import { clientAttributes, isAnnouncement } from './client-attributes';
import type { PlacedTag } from './tagged-playlist';

/** What one of the vendors' tags says, before its cue is decoded. */
export interface CueTag {
  /**
   * What the tag means, where `continued` marks a segment inside a break. It is absent when the tag only carries a
   * cue, in which case the cue gives the meaning.
   */
  says?: 'out' | 'in' | 'announcement' | 'continued';
  id?: string;
  cueText?: string;
  durationMs?: number;
  elapsedMs?: number;
  attributes?: Record<string, string>;
}

type Attributes = Record<string, string>;

const anyDurationAsMs: ValueFormat<number> = {
  expected: secondsAsMs.expected,
  parse: (text) => secondsAsMs.parse(text) ?? isoDurationAsMs.parse(text),
};

/** Returns the unnamed first item of a value such as `45`, `"45.0"` or `18/45,ID=7`. */
function leadingValue({ value }: PlacedTag): string | undefined {
  const [first = ''] = value.split(',', 1);
  return first.includes('=') ? undefined : first.replace(/["“”\s]/g, '');
}

/**
 * Returns the meaning that a tag states in its attributes, as Adobe's and Azure's EXT-X-CUE and the EXT-X-SCTE35 of
 * SCTE 35 §12.2.2 do.
 */
function statedMeaning(attributes: Attributes, { openingTypes }: SignalOptions): CueTag['says'] {
  const [out, back, type = ''] = ['CUE-OUT', 'CUE-IN', 'TYPE'].map((name) => attributes[name]?.toUpperCase());
  if (out === 'CONT') return 'continued';
  if (out === 'YES' || type === 'SPLICEOUT') return 'out';
  if (back === 'YES' || type === 'SPLICEIN') return 'in';
  const typeId = attributes.CUE ? undefined : wholeNumber.parse(type);
  return typeId === undefined ? undefined : kindOfSegmentationType(typeId, openingTypes);
}

export function readCueTag(tag: PlacedTag, options: SignalOptions): CueTag | undefined {
  if (tag.name === 'EXT-OATCLS-SCTE35' || tag.name === 'EXT-X-SPLICEPOINT-SCTE35') return { cueText: tag.value };

  const attributes = parseAttributeList(tag.value);
  const common = {
    id: attributes.ID,
    cueText: attributes.CUE || attributes.SCTE35,
    attributes: clientAttributes(attributes),
  };
  const time = (name: string, text: string | undefined): number | undefined =>
    readValue(`the ${name} of #${tag.name}`, text, anyDurationAsMs, tag.report);
  const times = (duration?: string, elapsed?: string) => {
    const { DURATION, ELAPSEDTIME, ELAPSED, TIMEFROMSIGNAL } = attributes;
    return {
      // Zero means that the length is not known.
      durationMs: time('duration', DURATION ?? duration) || undefined,
      elapsedMs: time(
        'elapsed time',
        ELAPSEDTIME ?? ELAPSED ?? TIMEFROMSIGNAL ?? attributes['AVAIL-DUR-ELAPSED'] ?? elapsed,
      ),
    };
  };

  switch (tag.name) {
    case 'EXT-X-CUE-OUT':
      return { ...common, ...times(leadingValue(tag)), says: isAnnouncement(attributes) ? 'announcement' : 'out' };
    case 'EXT-X-CUE-IN':
      return { ...common, says: 'in' };
    case 'EXT-X-CUE-OUT-CONT':
    case 'EXT-X-CUE-CONT':
    case 'EXT-X-CUE-SPAN': {
      const [elapsed, duration] = leadingValue(tag)?.split('/') ?? [];
      return { ...common, ...times(duration, elapsed), says: 'continued' };
    }
    case 'EXT-X-CUE':
    case 'EXT-X-SCTE35':
    case 'EXT-SCTE35':
      return { ...common, ...times(), says: statedMeaning(attributes, options) };
    default:
      return undefined;
  }
}
