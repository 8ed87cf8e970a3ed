import { Injectable } from '@nestjs/common';
import { toMs } from '#basics/units';
import { addCreativeTrackers, type TagCreative } from '#domain/campaigns';
import { type Candidate, solvePod } from '#domain/pods';
import { byPriorityThenPrice, type CandidateTerms } from './ad-candidate';
import { DecisionBatch } from './decision-batch';
import { recordInBreaker, toCallOutcome } from './source-call';
import { SourceHealthMonitor } from './source-health-monitor';
import { VastClient } from './vast-client';
import { ViewerDemand } from './viewer-demand';

const TIMEOUT_MS = 2_000;
const MAX_CALLS_PER_VIEWER = 4;
const MAX_CONSIDERED_PER_VIEWER = 32;
/** A tag that states no duration is taken to be as short as an ad can be, which gives it every chance. */
const SHORTEST_AD_MS = 1_000;

interface Tag {
  creative: TagCreative;
  terms: CandidateTerms;
}

/**
 * Returns why the tag's ad would lose to the viewer's candidates so far, or undefined if it might win. Candidates that
 * need a reservation are left out, because they may still be withdrawn.
 */
function findCertainLoss({ rules }: DecisionBatch, demand: ViewerDemand, { creative, terms }: Tag): string | undefined {
  const durationMs = creative.duration ? toMs(creative.duration) : (rules.minAdDurationMs ?? SHORTEST_AD_MS);
  const assumedAd: Candidate = { ...terms, id: '', durationMs };
  const unreserved = demand.candidates.filter(({ reservesFrom }) => !reservesFrom);
  return solvePod([assumedAd, ...unreserved], rules).losers.find(({ candidate }) => candidate === assumedAd)?.reason;
}

/**
 * Calls the creatives of campaigns that are VAST tags. They are called at the same time as the other sources, so that
 * they can still fill the break when those use up the deadline.
 */
@Injectable()
export class CampaignTagCaller {
  constructor(
    private readonly client: VastClient,
    private readonly health: SourceHealthMonitor,
  ) {}

  async ask(batch: DecisionBatch, demand: ViewerDemand, tags: Tag[]): Promise<void> {
    const worthCalling: Tag[] = [];
    tags.sort((a, b) => byPriorityThenPrice(a.terms, b.terms));
    for (const tag of tags.slice(0, MAX_CONSIDERED_PER_VIEWER)) {
      const { sourceKind, sourceId, creativeId, priceMicros } = tag.terms;
      const reason =
        worthCalling.length < MAX_CALLS_PER_VIEWER ? findCertainLoss(batch, demand, tag) : 'too_many_candidates';
      if (reason)
        demand.refuse({ sourceKind, sourceId, creativeId, priceMicros, reason, detail: 'its tag was not called' });
      else worthCalling.push(tag);
    }
    await Promise.all(worthCalling.map((tag) => this.call(batch, demand, tag)));
  }

  private async call(batch: DecisionBatch, demand: ViewerDemand, { creative, terms }: Tag): Promise<void> {
    const source = { sourceKind: terms.sourceKind, sourceId: terms.sourceId };
    const { breaker } = this.health.stateOf(batch.breakToFill.channel, { ...source, sourceId: creative.vastTagUrl });
    if (!breaker.allow()) return demand.recordCall({ ...source, outcome: 'backed_off' });

    const disclosure = batch.buildDisclosure(demand.session);
    const tag = batch.buildTagRequest(disclosure, creative.vastTagUrl);
    const startedAt = performance.now();
    const resolution = await this.client.resolve({
      disclosure,
      timeoutMs: batch.timeoutWithinDeadline(TIMEOUT_MS),
      ...tag,
    });
    const call = { ...source, ...toCallOutcome(resolution), latencyMs: Math.round(performance.now() - startedAt) };
    demand.recordCall(call);
    recordInBreaker(breaker, call, resolution);

    // The tag counts as one creative, so the first ad that the viewer can play is taken.
    for (const ad of resolution.ads) {
      const errorCode = demand.addCandidate(addCreativeTrackers(creative, ad), terms);
      if (errorCode === undefined) return;
      this.client.reportRefused(ad, errorCode, disclosure);
    }
  }
}
