import { randomUUID } from 'node:crypto';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Campaign } from '#domain/campaigns';
import { solvePod } from '#domain/pods';
import type { Session } from '#domain/sessions';
import type { Sql } from '#platform/database';
import { RESERVATION_GRACE_MS } from '#shared/given-pods';
import { type ReservationRequest, toReservationRequest } from '../campaigns/frequency-history';
import type { Hold, ReservationBatch, ReservationRepository } from '../campaigns/reservation.repository';
import { type DecisionBatch, isLongBeforeBreak } from '../demand/decision-batch';
import type { AdCandidate, ViewerDemand } from '../demand/viewer-demand';
import type { PodSelection } from './new-decision';

/** Every refusal takes a campaign out, so the turns would end anyway; this bounds the viewer's wait. */
const MAX_TURNS = 8;

const limitedWinners = ({ result }: PodSelection): AdCandidate[] =>
  result.ads.map(({ candidate }) => candidate).filter(({ reservesFrom }) => reservesFrom);

/** Chooses the pods of one round, such that each campaign ad with a goal or a cap in them is reserved. */
export class Reservations {
  private readonly airing: ReservationBatch;
  /** When the pods would begin to play. Unset if they wait for a live break, whose own state says when. */
  private readonly playMs?: number;
  private readonly held = new Map<PodSelection, ReservationRequest[]>();

  constructor(
    private readonly repository: ReservationRepository,
    private readonly batch: DecisionBatch,
  ) {
    const { breakKey, airMs } = batch.breakToFill;
    this.airing = { round: randomUUID(), breakKey, airMs };
    if (parseLiveBreakKey(breakKey) === undefined) this.playMs = airMs;
    else if (isLongBeforeBreak(batch)) this.playMs = batch.startedMs;
  }

  async choosePods(viewers: ViewerDemand[]): Promise<PodSelection[]> {
    const selections = viewers.map((viewer) => ({ viewer, result: this.solve(viewer) }));
    let open = selections;
    for (let turn = 1; open.length > 0; turn++) {
      open = await this.reserve(open);
      for (const selection of open) {
        if (turn === MAX_TURNS)
          selection.viewer.withdraw((candidate) => this.lacks(selection, candidate), 'not_reserved');
        selection.result = this.solve(selection.viewer);
      }
    }
    return selections;
  }

  /** Gives back what is in no stored pod. Call it in the transaction that stores them. */
  async keepOnly(stored: readonly { session: Session }[], sql: Sql): Promise<void> {
    if (this.held.size === 0) return;
    const sessions = new Set(stored.map(({ session }) => session));
    const unused = [...this.held].flatMap(([selection, claims]) => {
      const winners = sessions.has(selection.viewer.session) ? limitedWinners(selection) : [];
      return claims.filter(({ campaign }) => !winners.some(({ reservesFrom }) => reservesFrom === campaign));
    });
    if (unused.length > 0) await this.repository.giveBack(sql, this.airing, unused);
  }

  private solve({ candidates }: ViewerDemand): PodSelection['result'] {
    return solvePod(candidates, this.batch.rules);
  }

  private lacks(selection: PodSelection, { reservesFrom }: AdCandidate): boolean {
    return reservesFrom !== undefined && !this.held.get(selection)?.some(({ campaign }) => campaign === reservesFrom);
  }

  /** By the ad's own place in its pod, since the time that a tag asks to have filled is the caller's choice. */
  private releaseOf({ result }: PodSelection, winner: AdCandidate): number | undefined {
    if (this.playMs === undefined) return undefined;
    const startMs = result.ads.find(({ candidate }) => candidate === winner)?.startMs ?? 0;
    return this.playMs + startMs + winner.durationMs + RESERVATION_GRACE_MS;
  }

  /** Gives the contests that lost a winner, and so have to be solved again. */
  private async reserve(selections: PodSelection[]): Promise<PodSelection[]> {
    const unsettled = new Set<PodSelection>();
    const wanted: (Hold & { selection: PodSelection })[] = [];
    for (const selection of selections) {
      const seen = new Set<Campaign>();
      for (const winner of limitedWinners(selection)) {
        const campaign = winner.reservesFrom as Campaign;
        if (seen.has(campaign)) {
          // A TrueX ad is in its own exclusive group, so the solver let a second ad of its campaign in.
          selection.viewer.withdraw((candidate) => candidate === winner, 'exclusive_group');
          unsettled.add(selection);
        } else if (this.lacks(selection, winner)) {
          wanted.push({
            selection,
            releaseMs: this.releaseOf(selection, winner),
            ...toReservationRequest(campaign, selection.viewer.session),
          });
        }
        seen.add(campaign);
      }
    }

    const refusals = wanted.length > 0 ? await this.repository.reserve(this.airing, wanted) : [];
    wanted.forEach(({ selection, ...claim }, index) => {
      const refusal = refusals[index];
      if (!refusal) return void this.held.set(selection, [...(this.held.get(selection) ?? []), claim]);
      selection.viewer.withdraw(({ reservesFrom }) => reservesFrom === claim.campaign, refusal.reason, refusal.detail);
      unsettled.add(selection);
    });
    return [...unsettled];
  }
}
