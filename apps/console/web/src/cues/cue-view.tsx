import type { Cue, Signal } from '../api/types';
import { useDraft, valueAt } from '../forms/draft';
import { parseDurationMs, seconds } from '../ui/format';
import { Facts } from '../ui/layout';

const TICKS_PER_MS = 90;
const IN_TICKS = ['ptsAdjustment', 'ptsTime', 'ptsOffset', 'duration', 'segmentationDuration'];
const IN_HEX = ['spliceCommandType', 'segmentationTypeId', 'segmentationUpidType', 'tier'];

const SAMPLES = {
  'Out for 30 s': '/DAgAAAAAAAAAP/wDwUAAAPpf//+ACky4AAAAAAAAFTabGg=',
  'Back in': '/DAbAAAAAAAAAP/wCgUAAAPpf18AAAAAAABALpEe',
  // SCTE 35 2022b §14.1.
  'Placement opportunity': '/DA0AAAAAAAA///wBQb+cr0AUAAeAhxDVUVJSAAAjn/PAAGlmbAICAAAAAAsoKGKNAIAmsnRfg==',
};

const VERBS = { out: 'starts a break', in: 'ends a break', cancel: 'cancels a break', notice: 'announces a break' };

export function describeSignals(signals: Signal[]): string {
  const meanings = signals.map(({ kind, duration, eventId }) => {
    const length = duration ? ` of ${seconds(parseDurationMs(duration))}` : '';
    return `It ${VERBS[kind]}${length}${eventId === undefined ? '' : ` (event ${eventId})`}.`;
  });
  return meanings.join(' ') || 'It neither starts nor ends a break.';
}

/** Shows buttons that put a sample cue in a form's `scte35` field. */
export function SampleCues() {
  const { set } = useDraft();
  return (
    <div className="row">
      <span className="quiet small">Samples</span>
      {Object.entries(SAMPLES).map(([label, scte35]) => (
        <button key={label} type="button" className="chip" onClick={() => set('scte35', scte35)}>
          {label}
        </button>
      ))}
    </div>
  );
}

function formatFieldValue(name: string, value: unknown): string | undefined {
  if (typeof value !== 'number') return undefined;
  if (IN_TICKS.includes(name)) return seconds(value / TICKS_PER_MS);
  return IN_HEX.includes(name) ? `0x${value.toString(16).toUpperCase().padStart(2, '0')}` : undefined;
}

function Fields({ of }: { of: object }) {
  const entries = Object.entries(of).flatMap(([name, value]: [string, unknown]): [string, unknown][] =>
    Array.isArray(value) ? value.map((item, index) => [`${name}[${index}]`, item]) : [[name, value]],
  );
  return (
    <dl className="tree">
      {entries.map(([name, value]) =>
        typeof value === 'object' && value !== null ? (
          <div key={name} className="branch">
            <dt>{name}</dt>
            <dd>
              <Fields of={value} />
            </dd>
          </div>
        ) : (
          <div key={name}>
            <dt>{name}</dt>
            <dd>
              {String(value)} <span className="quiet">{formatFieldValue(name, value)}</span>
            </dd>
          </div>
        ),
      )}
    </dl>
  );
}

/** Returns the first value with one of these names, at any depth. */
function find(within: unknown, ...names: string[]): string | number | undefined {
  if (typeof within !== 'object' || within === null) return undefined;
  const own = names.map((name) => valueAt(within, name)).find((value) => ['string', 'number'].includes(typeof value));
  return (
    (own as string | number | undefined) ??
    Object.values(within)
      .map((inner) => find(inner, ...names))
      .find((value) => value !== undefined)
  );
}

export function CueView({ cue, scte35, open }: { cue: Cue; scte35?: string; open?: boolean }) {
  return (
    <>
      <Facts
        of={{
          Command: find(cue, 'spliceCommandName'),
          Segmentation: find(cue, 'segmentationTypeName'),
          'Event id': find(cue, 'spliceEventId', 'segmentationEventId')?.toString(),
          Length: formatFieldValue('duration', find(cue, 'duration', 'segmentationDuration')),
          'Splice time (PTS)': formatFieldValue('ptsTime', find(cue, 'ptsTime')) ?? 'Immediate',
        }}
      />
      {scte35 && <code className="code-block">{scte35}</code>}
      <details open={open}>
        <summary>Every field</summary>
        <Fields of={cue} />
      </details>
    </>
  );
}
