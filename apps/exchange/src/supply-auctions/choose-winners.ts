import { groupBy } from '#basics/collections';
import { type LossReason, solvePod } from '#domain/pods';
import { isDynamic, type VideoImp } from '#formats/openrtb';
import type { SupplyCandidate } from './supply-candidate';

const MAX_ADS = 40;
/** The pod solver gets fewer steps than for our own breaks, since the partner is waiting. */
const WORK_BUDGET = 2_000;

export interface Choice {
  winners: SupplyCandidate[];
  losers: { candidate: SupplyCandidate; reason: LossReason }[];
}

const overlap = (ours: string[], theirs: string[]): boolean => ours.some((each) => theirs.includes(each));

function findClash(candidate: SupplyCandidate, placed: readonly SupplyCandidate[]): LossReason | undefined {
  if (placed.some(({ creativeKey }) => creativeKey === candidate.creativeKey)) return 'repeated_creative';
  if (placed.some(({ advertisers }) => overlap(advertisers, candidate.advertisers))) return 'advertiser_clash';
  return placed.some(({ categories }) => overlap(categories, candidate.categories)) ? 'category_clash' : undefined;
}

/** Returns a key that the imps of one pod share. Before OpenRTB 2.6 had `podid`, they were those with a `sequence`. */
function toPodKey({ id, video }: VideoImp): string {
  if (video.podid) return `pod:${video.podid}`;
  return video.sequence ? 'sequence' : `imp:${id}`;
}

function fillImp(imp: VideoImp, candidates: SupplyCandidate[]): Choice {
  if (!isDynamic(imp)) {
    const ranked = candidates.toSorted((a, b) => b.priority - a.priority || b.priceMicros - a.priceMicros);
    return {
      winners: ranked.slice(0, 1),
      losers: ranked.slice(1).map((candidate) => ({ candidate, reason: 'outbid' })),
    };
  }
  const { ads, losers } = solvePod(candidates, {
    durationMs: Math.ceil((imp.video.poddur ?? 0) * 1000),
    toleranceMs: 0,
    maxAds: Math.min(imp.video.maxseq || MAX_ADS, MAX_ADS),
    workBudget: WORK_BUDGET,
  });
  return { winners: ads.map(({ candidate }) => candidate), losers };
}

/** Chooses the best ads for each imp in turn. No pod gets a creative, an advertiser or a category twice. */
export function chooseWinners(imps: readonly VideoImp[], candidates: readonly SupplyCandidate[]): Choice {
  const choice: Choice = { winners: [], losers: [] };
  const byImp = groupBy(candidates, ({ imp }) => imp.id);
  for (const pod of groupBy(imps, toPodKey).values()) {
    const placed: SupplyCandidate[] = [];
    for (const imp of pod) {
      const free: SupplyCandidate[] = [];
      for (const candidate of byImp.get(imp.id) ?? []) {
        const reason = findClash(candidate, placed);
        if (reason) choice.losers.push({ candidate, reason });
        else free.push(candidate);
      }
      const { winners, losers } = fillImp(imp, free);
      placed.push(...winners);
      choice.losers.push(...losers);
    }
    choice.winners.push(...placed);
  }
  return choice;
}
