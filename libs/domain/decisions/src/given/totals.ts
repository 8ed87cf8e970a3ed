import { toMs } from '#basics/units';
import type { BreakKey } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import type { AdCounts, Fill, GivenTotals, ReplacedTotals, SlotFacts } from '#domain/events';
import type { Decision, DecisionKey } from '../decision';
import { findPodSettings } from '../pod-rules';
import { adMsOf, contentMsOf, type GivenPod } from './given-pod';

const MINUTE_MS = 60_000;

/** A pod that is being given to a viewer. It has no decision if none came in time. */
export interface Giving extends DecisionKey {
  channel: Channel;
  pod: GivenPod;
  decision?: Decision;
}

const toleranceMsOf = (channel: Channel, decision?: Decision): number =>
  toMs(findPodSettings(channel, decision?.podTemplate).tolerance);

const emptyFill = (): Fill => ({ viewers: 0, fullPods: 0, requestedMs: 0, filledMs: 0, unfilledMs: {} });

function increase(counts: Record<string, number>, name: string, amount: number): void {
  if (amount > 0) counts[name] = (counts[name] ?? 0) + amount;
}

/** Adds one pod, and returns the time that it leaves unfilled. */
function addPod(fill: Fill, requestedMs: number, filledMs: number): number {
  fill.viewers++;
  fill.fullPods += Number(filledMs === requestedMs);
  fill.requestedMs += requestedMs;
  fill.filledMs += filledMs;
  return requestedMs - filledMs;
}

/**
 * Returns what the decision counted as in its `decision.made`. For a row of release 0.1.0, that is worked out again.
 */
function decidedFill(channel: Channel, decision: Decision): { filledMs: number; reason: string } {
  const { slots, podLength, targetMs, unfilledReason, channelRevision } = decision;
  let lengthMs = 0;
  for (let slotIndex = 0; slotIndex < podLength; slotIndex++) lengthMs += slots[slotIndex]?.durationMs ?? 0;
  const isFull =
    channelRevision === undefined ? lengthMs >= targetMs - toleranceMsOf(channel, decision) : !unfilledReason;
  return { filledMs: isFull ? targetMs : lengthMs, reason: unfilledReason ?? 'no_demand' };
}

function addDecision(fill: Fill, channel: Channel, decision: Decision): void {
  const { filledMs, reason } = decidedFill(channel, decision);
  increase(fill.unfilledMs, reason, addPod(fill, decision.targetMs, filledMs));
}

/** Shares unfilled time among the ads that were left out, the decision's own shortfall, and a break that grew. */
function addCauses(causes: Record<string, number>, unfilledMs: number, { channel, pod, decision }: Giving): void {
  if (!decision) return increase(causes, 'no_decision', unfilledMs);
  let restMs = unfilledMs;
  const blame = (cause: string, atMostMs: number): void => {
    const shareMs = Math.min(restMs, atMostMs);
    increase(causes, cause, shareMs);
    restMs -= shareMs;
  };
  for (const { slot, reason } of pod.leftOut) blame(reason, decision.slots[slot]?.durationMs ?? 0);
  const { filledMs, reason } = decidedFill(channel, decision);
  blame(reason, decision.targetMs - filledMs);
  blame('break_longer', Math.max(0, pod.breakMs - decision.targetMs));
  // What remains is the tolerance of a pod that had counted as full, or media that is shorter than its VAST says.
  blame(pod.leftOut[0]?.reason ?? 'ads_shorter', restMs);
}

function addGiven({ given }: GivenTotals, giving: Giving): void {
  const { channel, pod, decision } = giving;
  const adMs = adMsOf(pod);
  const isFull = adMs >= pod.breakMs - toleranceMsOf(channel, decision);
  const unfilledMs = addPod(given, pod.breakMs, isFull ? pod.breakMs : adMs);
  if (unfilledMs > 0) addCauses(given.unfilledMs, unfilledMs, giving);
  given.adMs += adMs;
  given.slateMs += pod.slateMs;
  given.contentMs += contentMsOf(pod);
  for (const { reason } of pod.leftOut) increase(given.leftOut, reason, 1);
}

export function countAds(ads: Pick<SlotFacts, 'sourceKind' | 'sourceId' | 'creativeId'>[]): AdCounts {
  const counts = new Map<string, AdCounts[number]>();
  for (const { sourceKind, sourceId, creativeId } of ads) {
    const key = `${sourceKind}:${sourceId}:${creativeId}`;
    const known = counts.get(key);
    if (known) known.count++;
    else counts.set(key, { sourceKind, sourceId, creativeId, count: 1 });
  }
  return [...counts.values()];
}

/** Pods are reported at the time of their decision, so that a period's decided and given figures are of the same pods. */
function scopeOf(channel: Channel, breakKey: BreakKey, currency: string, decidedMs: number) {
  return { channelId: channel.id, breakKey, currency, decidedMs: decidedMs - (decidedMs % MINUTE_MS) };
}

type Scope = ReturnType<typeof scopeOf>;

function byScope<Item>(items: Item[], scopeOfItem: (item: Item) => Scope): { scope: Scope; items: Item[] }[] {
  const groups = new Map<string, { scope: Scope; items: Item[] }>();
  for (const item of items) {
    const scope = scopeOfItem(item);
    const key = `${scope.channelId} ${scope.breakKey} ${scope.currency} ${scope.decidedMs}`;
    const group = groups.get(key);
    if (group) group.items.push(item);
    else groups.set(key, { scope, items: [item] });
  }
  return [...groups.values()];
}

/** Sums given pods for `pods.given`. A break that passed while its viewer was away is left out. */
export function givenTotals(givings: Giving[]): GivenTotals[] {
  const groups = byScope(
    givings.filter(({ pod }) => pod.fallback !== 'missed'),
    ({ channel, breakKey, pod, decision }) =>
      scopeOf(channel, breakKey, decision?.currency ?? channel.settings.currency, decision?.decidedMs ?? pod.fixedMs),
  );
  return groups.map(({ scope, items }) => {
    const totals: GivenTotals = {
      ...scope,
      given: { ...emptyFill(), adMs: 0, slateMs: 0, contentMs: 0, leftOut: {} },
      decided: emptyFill(),
      ads: countAds(items.flatMap(({ pod, decision }) => pod.ads.flatMap(({ slot }) => decision?.slots[slot] ?? []))),
    };
    for (const giving of items) {
      addGiven(totals, giving);
      if (giving.decision) addDecision(totals.decided, giving.channel, giving.decision);
    }
    return totals;
  });
}

/** A stitched pod whose break has ended early, and the part of it that the viewer got. */
export interface Cut extends Giving {
  cut: GivenPod;
}

function negated<Counts extends object>(counts: Counts): Counts {
  const entries = Object.entries(counts).map(([name, value]: [string, unknown]) => [
    name,
    typeof value === 'number' ? 0 - value : negated(value as object),
  ]);
  return Object.fromEntries(entries) as Counts;
}

/** Takes the whole pods out of the totals, and puts the cut ones in. */
export function cutTotals(cuts: Cut[]): GivenTotals[] {
  const removed = givenTotals(cuts).map(({ given, decided, ads, ...scope }) => ({
    ...scope,
    given: negated(given),
    decided: negated(decided),
    ads: ads.map((ad) => ({ ...ad, count: -ad.count })),
  }));
  return [...removed, ...givenTotals(cuts.map((each) => ({ ...each, pod: each.cut })))];
}

export function replacedTotals(channel: Channel, decisions: Decision[]): ReplacedTotals[] {
  const groups = byScope(decisions, ({ breakKey, currency, decidedMs }) =>
    scopeOf(channel, breakKey, currency, decidedMs),
  );
  return groups.map(({ scope, items }) => {
    const decided = emptyFill();
    for (const decision of items) addDecision(decided, channel, decision);
    return { ...scope, decided, ads: countAds(items.flatMap(({ slots, podLength }) => slots.slice(0, podLength))) };
  });
}
