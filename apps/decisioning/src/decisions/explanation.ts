import { z } from 'zod';
import { sourceKindSchema } from '#domain/events';
import type { PodResult } from '#domain/pods';
import type { AdCandidate } from '../demand/ad-candidate';
import type { ViewerDemand } from '../demand/viewer-demand';

const MAX_LOSERS = 200;
const MAX_TITLE_LENGTH = 100;

const source = { sourceKind: sourceKindSchema, sourceId: z.string() };

/** The record of a viewer's competition, which is stored with the decision. */
export const storedExplanationSchema = z.object({
  proved: z.boolean().describe('True if the search showed that no better pod exists.'),
  candidates: z.array(
    z.object({
      ...source,
      id: z.string().optional(),
      creativeId: z.string().optional(),
      title: z.string().optional(),
      durationMs: z.number().optional(),
      priceMicros: z.int().optional().describe('The price at which the candidate competed, for one impression.'),
      priority: z.int().optional(),
      won: z.boolean(),
      reason: z.string().describe('Either "won", or the reason why the candidate lost.'),
      lostTo: z.string().optional().describe('The id of the winner that it clashed with.'),
      detail: z.string().optional(),
    }),
  ),
  sources: z.array(
    z.object({ ...source, outcome: z.string(), latencyMs: z.number().optional(), detail: z.string().optional() }),
  ),
});
export type Explanation = z.output<typeof storedExplanationSchema>;

function describeCandidate(candidate: AdCandidate, reason: string, lostTo?: string): Explanation['candidates'][number] {
  const { id, sourceKind, sourceId, creativeId, durationMs, priceMicros, priority } = candidate;
  const title = candidate.title.slice(0, MAX_TITLE_LENGTH);
  const won = reason === 'won';
  return { id, sourceKind, sourceId, creativeId, title, durationMs, priceMicros, priority, won, reason, lostTo };
}

/** Lists the winners in playing order, then the losers, then the ads that were refused before they could compete. */
export function buildExplanation(
  { ads, losers, proved }: PodResult<AdCandidate>,
  { refusals, calls }: ViewerDemand,
): Explanation {
  const others = [
    ...losers.map(({ candidate, reason, lostTo }) => describeCandidate(candidate, reason, lostTo)),
    ...refusals.map(({ receipt, ...refusal }) => ({ ...refusal, won: false })),
  ];
  const winners = ads.map(({ candidate }) => describeCandidate(candidate, 'won'));
  return { proved, candidates: [...winners, ...others.slice(0, MAX_LOSERS)], sources: calls };
}
