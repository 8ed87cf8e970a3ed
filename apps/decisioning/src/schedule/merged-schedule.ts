import { groupBy } from '#basics/collections';
import { toMs } from '#basics/units';
import { isLinear, listPlannedBreaks, type PlannedBreak, ROLL_ID, type Schedule } from '#domain/channels';
import { type AdSource, formatTimeOffset, isScriptUrl, type Vmap, type VmapBreak } from '#formats/vast';
import type { BreakAdServer } from '../demand/break-to-fill';

/** Each part's source is called for every viewer of the break, so their number is bounded. */
const MAX_PARTS_OF_A_BREAK = 32;

/** What a break adds to the channel's demand and rules. */
interface BreakDemand {
  adServers: BreakAdServer[];
  maxAds?: number;
}

/** A channel's own breaks and those of its upstream VMAP, as one schedule. */
export interface MergedSchedule {
  breaks: PlannedBreak[];
  /** What each break adds to the channel's demand, by the break's id. */
  demand: ReadonlyMap<string, BreakDemand>;
  extensions: NonNullable<Vmap['extensions']>;
}

/** The schedule that a plain tag gets from a channel that has none. */
export const PREROLL_ONLY: MergedSchedule = {
  breaks: [{ id: 'preroll', timeOffset: { kind: 'start' }, durationMs: 30_000, cpm: 0 }],
  demand: new Map(),
  extensions: [],
};

/** One `AdBreak` of an upstream VMAP, or one of the channel's own breaks. */
type Part = PlannedBreak & { trust: BreakAdServer['trust'] };
type Parts = [Part, ...Part[]];

/** Whether Breakwater fills the break. Any other break is left to the player, with its own source. */
export const hasPod = (planned: VmapBreak): boolean => isLinear(planned) && planned.source?.kind !== 'custom';

function toUsableSource(source: AdSource | undefined): AdSource | undefined {
  if (source?.kind === 'tag' && isScriptUrl(source.url)) return undefined;
  // Some servers put plain VAST in `CustomAdData`.
  if (source?.kind !== 'custom' || !/^\s*(<\?xml[^>]*>\s*)?<VAST[\s>]/.test(source.data)) return source;
  return { ...source, kind: 'vast', xml: source.data };
}

function upstreamParts({ breakDuration, cpm }: Schedule, { breaks }: Vmap, own: Part[]): Part[] {
  const taken = new Set(own.map(({ id }) => id));
  return breaks.map((each, index) => {
    // Upstream ids may be missing, repeated or unfit for a URL, and ours must each name one pod.
    let id = each.id !== undefined && ROLL_ID.test(each.id) ? each.id : `upstream-${index + 1}`;
    for (let number = index + 1; taken.has(id); number++) id = `upstream-${number}`;
    taken.add(id);
    const [source, tracking] = [toUsableSource(each.source), each.tracking?.filter(({ url }) => !isScriptUrl(url))];
    return { ...each, id, source, tracking, durationMs: toMs(breakDuration), cpm, trust: 'third-party' };
  });
}

const SAME_OFFSET = new Map([
  ['00:00:00.000', 'start'],
  ['0%', 'start'],
  ['100%', 'end'],
]);

/** Returns a key that is equal for parts that would play back to back. */
function playTimeKey(part: Part): string {
  if (!hasPod(part)) return part.id;
  const offset = formatTimeOffset(part.timeOffset);
  return `${SAME_OFFSET.get(offset) ?? offset} ${part.repeatAfterMs ?? ''}`;
}

/**
 * Groups the parts that play at the same time into one break. Google Ad Manager writes a pod as one `AdBreak` for each
 * ad, and if they were decided apart, the same ad would win each. Breaks that the operator listed apart stay apart, and
 * the upstream parts join the first of them.
 */
function groupIntoBreaks(parts: Part[]): Parts[] {
  return [...groupBy(parts, playTimeKey).values()].flatMap(([first, ...rest]): Parts[] => [
    [first, ...rest.filter(({ trust }) => trust !== 'operator').slice(0, MAX_PARTS_OF_A_BREAK - 1)],
    ...rest.filter(({ trust }) => trust === 'operator').map((own): Parts => [own]),
  ]);
}

const isBumper = ({ type }: { type?: string }): boolean => type === 'bumper';
const distinct = <Item>(items: Item[]): Item[] => [
  ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
];

function joinParts(parts: Parts): PlannedBreak {
  if (parts.length === 1) return parts[0];
  return {
    ...parts[0],
    tracking: distinct(parts.flatMap(({ tracking = [] }) => tracking)),
    // The bumper extension of one part is dropped, because it would mark the whole pod as a bumper.
    extensions: distinct(parts.flatMap(({ extensions = [] }) => extensions)).filter((each) => !isBumper(each)),
  };
}

/** Turns each part's tag or embedded VAST into one more ad server for the break. */
function toBreakDemand(parts: Parts): BreakDemand {
  const sourced = parts.flatMap(({ source, ...part }) =>
    source && source.kind !== 'custom' ? { source, ...part } : [],
  );
  const firstAd = sourced.findIndex(({ extensions }) => !extensions?.some(isBumper));
  const adServers = sourced.map(({ id, source, cpm, trust, extensions }, index): BreakAdServer => {
    const where = source.kind === 'tag' ? { url: source.url } : { url: '', markup: source.xml };
    const end = index < firstAd ? 'first' : 'last';
    const podPosition = firstAd >= 0 && extensions?.some(isBumper) ? end : undefined;
    return { id: `schedule:${id}`, ...where, trust, cpm, timeout: '2s', priority: 0, keepPods: false, podPosition };
  });
  const isOneAdEach = parts.every(({ source }) => source?.allowMultipleAds === false);
  return { adServers, maxAds: isOneAdEach ? parts.length : undefined };
}

export function mergeSchedule(schedule: Schedule, upstream: Vmap = { breaks: [] }): MergedSchedule {
  const own = listPlannedBreaks(schedule).map((each): Part => ({ trust: 'operator', ...each }));
  const breaks = groupIntoBreaks([...own, ...upstreamParts(schedule, upstream, own)]);
  return {
    breaks: breaks.map(joinParts),
    demand: new Map(breaks.map((parts) => [parts[0].id, toBreakDemand(parts)])),
    extensions: [...(schedule.extensions ?? []), ...(upstream.extensions ?? [])],
  };
}
