import { hexNumber, type Signal, signalsOf, type SpliceInfoSection, ticksToSeconds } from '#formats/scte35';
import { printable } from '../terminal';

const IN_TICKS = new Set(['ptsAdjustment', 'ptsTime', 'ptsOffset', 'duration', 'segmentationDuration']);
const IN_HEX = new Set(['spliceCommandType', 'segmentationTypeId', 'segmentationUpidType', 'tier', 'identifier']);

const seconds = (ticks: number): string => `${Number(ticksToSeconds(ticks).toFixed(3))} s`;

function valueText(name: string, value: unknown): string {
  if (typeof value !== 'number') return printable(String(value));
  if (IN_TICKS.has(name)) return `${value} (${seconds(value)})`;
  return IN_HEX.has(name) ? `${value} (${hexNumber(value)})` : String(value);
}

function fieldLines(name: string, value: unknown, indent: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => fieldLines(`${name}[${index}]`, item, indent));
  if (typeof value !== 'object' || value === null) return [`${indent}${name}: ${valueText(name, value)}`];
  return [indent + name, ...Object.entries(value).flatMap(([key, inner]) => fieldLines(key, inner, `${indent}  `))];
}

function describeSignal({ kind, eventId, ptsTicks, durationTicks }: Signal): string {
  if (kind === 'cancel') return `Cancels event ${eventId}.`;
  const when = ptsTicks === undefined ? 'now' : `at PTS ${seconds(ptsTicks)}`;
  const length = durationTicks ? ` for ${seconds(durationTicks)}` : '';
  return `${kind === 'out' ? 'Starts' : 'Ends'} a break (event ${eventId}) ${when}${length}.`;
}

/** Describes a cue as text: first what it means for ad breaks, and then every field. */
export function describeCue(section: SpliceInfoSection): string {
  const { spliceCommandName = 'cue', ...fields } = section;
  const meanings = signalsOf(section).map(describeSignal);
  const summary = meanings.length ? meanings : ['Neither starts nor ends a break.'];
  return [...summary, ...fieldLines(spliceCommandName, fields, '')].join('\n');
}
