import { Injectable } from '@nestjs/common';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Campaign } from '#domain/campaigns';
import { type PodResult, solvePod } from '#domain/pods';
import type { Session } from '#domain/sessions';
import type { Sql } from '#platform/database';
import {
  RESERVATION_GRACE_MS,
  type ReservationBatch,
  ReservationRepository,
  type ReservationRequest,
  toReservationRequest,
} from '#shared/reservations';
import type { AdCandidate } from '../demand/ad-candidate';
import { DecisionBatch, isLongBeforeBreak } from '../demand/decision-batch';
import { ViewerDemand } from '../demand/viewer-demand';

/** Each pass withdraws a candidate, so the loop always ends. This limit only bounds the viewer's wait. */
const MAX_PASSES = 8;

/** One viewer's candidates, and the pod that was chosen from them. */
export interface PodSelection {
  demand: ViewerDemand;
  result: PodResult<AdCandidate>;
  /** What has been reserved for the viewer. It may include an ad that won in one pass and lost in a later one. */
  reservations: ReservationRequest[];
}

/**
 * Chooses each viewer's pod: the best that `solvePod` can make of the viewer's candidates under the pod rules.
 *
 * A campaign with a goal or a frequency cap can win only if a place is reserved for it. If the reservation is refused,
 * that campaign is withdrawn and the viewer's pod is solved again. With no such winner, there is one pass and no query.
 */
@Injectable()
export class PodSelector {
  constructor(private readonly reservations: ReservationRepository) {}

  async select(batch: DecisionBatch, demands: ViewerDemand[]): Promise<PodSelection[]> {
    const solve = ({ candidates }: ViewerDemand) => solvePod(candidates, batch.rules);
    const selections = demands.map((demand): PodSelection => ({ demand, result: solve(demand), reservations: [] }));
    let unsettled = selections;
    for (let pass = 1; unsettled.length > 0; pass++) {
      unsettled = await this.reserveWinners(batch, unsettled);
      for (const selection of unsettled) {
        const { demand } = selection;
        if (pass === MAX_PASSES) demand.withdraw((candidate) => lacksReservation(selection, candidate), 'not_reserved');
        selection.result = solve(demand);
      }
    }
    return selections;
  }

  /** Cancels the reservations of ads that are in no stored pod. Call it in the transaction that stores the pods. */
  async cancelUnusedReservations(
    sql: Sql,
    batch: DecisionBatch,
    selections: PodSelection[],
    stored: readonly { session: Session }[],
  ): Promise<void> {
    const withReservations = selections.filter(({ reservations }) => reservations.length > 0);
    if (withReservations.length === 0) return;
    const storedSessions = new Set(stored.map(({ session }) => session));
    const unused = withReservations.flatMap((selection) => {
      const winners = storedSessions.has(selection.demand.session) ? winnersToReserve(selection) : [];
      return selection.reservations.filter(
        ({ campaign }) => !winners.some(({ reservesFrom }) => reservesFrom === campaign),
      );
    });
    if (unused.length > 0) await this.reservations.cancel(sql, toReservationBatch(batch), unused);
  }

  /** Releases what the sessions' earlier pods had reserved. Call it in the transaction that replaces those pods. */
  releaseReplacedReservations(sql: Sql, batch: DecisionBatch, sessionIds: string[]): Promise<void> {
    return this.reservations.releaseReplaced(sql, toReservationBatch(batch), sessionIds);
  }

  /** Reserves the winners that need it. Returns the selections that lost a winner, and so must be solved again. */
  private async reserveWinners(batch: DecisionBatch, selections: PodSelection[]): Promise<PodSelection[]> {
    const unsettled = new Set<PodSelection>();
    const wanted: { selection: PodSelection; request: ReservationRequest }[] = [];
    for (const selection of selections) {
      const { demand } = selection;
      const seen = new Set<Campaign>();
      for (const winner of winnersToReserve(selection)) {
        const campaign = winner.reservesFrom as Campaign;
        if (seen.has(campaign)) {
          // A TrueX ad is in its own exclusive group, so the solver let a second ad of its campaign in.
          demand.withdraw((candidate) => candidate === winner, 'exclusive_group');
          unsettled.add(selection);
        } else if (lacksReservation(selection, winner)) {
          const releaseMs = releaseTimeMs(batch, selection, winner);
          wanted.push({ selection, request: { releaseMs, ...toReservationRequest(campaign, demand.session) } });
        }
        seen.add(campaign);
      }
    }

    const requests = wanted.map(({ request }) => request);
    const refusals = requests.length > 0 ? await this.reservations.reserve(toReservationBatch(batch), requests) : [];
    for (const [index, { selection, request }] of wanted.entries()) {
      const refusal = refusals[index];
      if (refusal) {
        const { reason, detail } = refusal;
        selection.demand.withdraw(({ reservesFrom }) => reservesFrom === request.campaign, reason, detail);
        unsettled.add(selection);
      } else {
        selection.reservations.push(request);
      }
    }
    return [...unsettled];
  }
}

function toReservationBatch({ id, breakToFill: { breakKey, airMs } }: DecisionBatch): ReservationBatch {
  return { id, breakKey, airMs };
}

function winnersToReserve({ result }: PodSelection): AdCandidate[] {
  return result.ads.map(({ candidate }) => candidate).filter(({ reservesFrom }) => reservesFrom);
}

function lacksReservation({ reservations }: PodSelection, { reservesFrom }: AdCandidate): boolean {
  return reservesFrom !== undefined && !reservations.some(({ campaign }) => campaign === reservesFrom);
}

/**
 * Returns when the winner's reservation is to be released, or undefined if it lasts until its live break is over. The
 * time follows the ad's own end and not the break's, because the caller of a tag chooses how long the break is.
 */
function releaseTimeMs(batch: DecisionBatch, { result }: PodSelection, winner: AdCandidate): number | undefined {
  const { breakKey, airMs } = batch.breakToFill;
  const isLive = parseLiveBreakKey(breakKey) !== undefined;
  if (isLive && !isLongBeforeBreak(batch)) return undefined;
  const playMs = isLive ? batch.startedMs : airMs;
  const startMs = result.ads.find(({ candidate }) => candidate === winner)?.startMs ?? 0;
  return playMs + startMs + winner.durationMs + RESERVATION_GRACE_MS;
}
