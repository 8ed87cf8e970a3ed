import { type PlannedBreak, plannedBreaksOf, ROLL_ID, type Schedule } from '#channels';
import { toMs } from '#units';
import type { AdSource, Extension, Vmap } from '#vast';

/** A channel's own breaks and its upstream's, as one schedule. */
export interface Plan {
  breaks: PlannedBreak[];
  /** The ids of the breaks whose sources a third party named. */
  upstreamIds: ReadonlySet<string>;
  extensions: Extension[];
}

/** What an ad tag gets from a channel that has no schedule. */
export const PREROLL_ONLY: Plan = {
  breaks: [{ id: 'preroll', timeOffset: { kind: 'start' }, durationMs: 30_000, cpm: 0 }],
  upstreamIds: new Set(),
  extensions: [],
};

/** Some servers put plain VAST in `CustomAdData`. */
function readable(source: AdSource | undefined): AdSource | undefined {
  if (source?.kind !== 'custom' || !/^\s*(<\?xml[^>]*>\s*)?<VAST[\s>]/.test(source.data)) return source;
  return { ...source, kind: 'vast', xml: source.data };
}

export function planOf(schedule: Schedule, upstream: Vmap = { breaks: [] }): Plan {
  const own = plannedBreaksOf(schedule);
  const taken = new Set(own.map(({ id }) => id));
  const theirs = upstream.breaks.map((each, index): PlannedBreak => {
    // Upstream ids may be missing, repeated or unfit for a URL, and ours must each name one pod.
    let id = each.id !== undefined && ROLL_ID.test(each.id) ? each.id : `upstream-${index + 1}`;
    for (let number = index + 1; taken.has(id); number++) id = `upstream-${number}`;
    taken.add(id);
    return { ...each, id, source: readable(each.source), durationMs: toMs(schedule.breakDuration), cpm: schedule.cpm };
  });
  return {
    breaks: [...own, ...theirs],
    upstreamIds: new Set(theirs.map(({ id }) => id)),
    extensions: [...(schedule.extensions ?? []), ...(upstream.extensions ?? [])],
  };
}
