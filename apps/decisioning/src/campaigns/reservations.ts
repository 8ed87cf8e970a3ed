import { randomUUID } from 'node:crypto';
import { parseLiveBreakKey } from '#domain/breaks';
import type { Campaign } from '#domain/campaigns';
import { solvePod } from '#domain/pods';
import type { Session } from '#domain/sessions';
import type { Sql } from '#platform/database';
import { RESERVATION_GRACE_MS } from '#shared/given-pods';
import type { Contest } from '../decisions/draft';
import type { Offer, ViewerDemand } from '../demand/offer';
import { isLongBeforeBreak, type Round } from '../demand/round';
import { type Claim, claimOf } from './claim';
import type { Airing, Hold, ReservationRepository } from './reservation.repository';

/** Every refusal takes a campaign out, so the turns would end anyway; this bounds the viewer's wait. */
const MAX_TURNS = 8;

const limitedWinners = ({ result }: Contest): Offer[] =>
  result.ads.map(({ candidate }) => candidate).filter(({ reservesFrom }) => reservesFrom);

/** Chooses the pods of one round, such that each campaign ad with a goal or a cap in them is reserved. */
export class Reservations {
  private readonly airing: Airing;
  /** When the pods would begin to play. Unset if they wait for a live break, whose own state says when. */
  private readonly playMs?: number;
  private readonly held = new Map<Contest, Claim[]>();

  constructor(
    private readonly repository: ReservationRepository,
    private readonly round: Round,
  ) {
    const { breakKey, airMs } = round.avail;
    this.airing = { round: randomUUID(), breakKey, airMs };
    if (parseLiveBreakKey(breakKey) === undefined) this.playMs = airMs;
    else if (isLongBeforeBreak(round)) this.playMs = round.startedMs;
  }

  async choosePods(viewers: ViewerDemand[]): Promise<Contest[]> {
    const contests = viewers.map((viewer) => ({ viewer, result: this.solve(viewer) }));
    let open = contests;
    for (let turn = 1; open.length > 0; turn++) {
      open = await this.reserve(open);
      for (const contest of open) {
        if (turn === MAX_TURNS) contest.viewer.withdraw((offer) => this.lacks(contest, offer), 'not_reserved');
        contest.result = this.solve(contest.viewer);
      }
    }
    return contests;
  }

  /** Gives back what is in no stored pod. Call it in the transaction that stores them. */
  async keepOnly(stored: readonly { session: Session }[], sql: Sql): Promise<void> {
    if (this.held.size === 0) return;
    const sessions = new Set(stored.map(({ session }) => session));
    const unused = [...this.held].flatMap(([contest, claims]) => {
      const winners = sessions.has(contest.viewer.session) ? limitedWinners(contest) : [];
      return claims.filter(({ campaign }) => !winners.some(({ reservesFrom }) => reservesFrom === campaign));
    });
    if (unused.length > 0) await this.repository.giveBack(sql, this.airing, unused);
  }

  private solve({ offers }: ViewerDemand): Contest['result'] {
    return solvePod(offers, this.round.rules);
  }

  private lacks(contest: Contest, { reservesFrom }: Offer): boolean {
    return reservesFrom !== undefined && !this.held.get(contest)?.some(({ campaign }) => campaign === reservesFrom);
  }

  /** By the ad's own place in its pod, since the time that a tag asks to have filled is the caller's choice. */
  private releaseOf({ result }: Contest, winner: Offer): number | undefined {
    if (this.playMs === undefined) return undefined;
    const startMs = result.ads.find(({ candidate }) => candidate === winner)?.startMs ?? 0;
    return this.playMs + startMs + winner.durationMs + RESERVATION_GRACE_MS;
  }

  /** Gives the contests that lost a winner, and so have to be solved again. */
  private async reserve(contests: Contest[]): Promise<Contest[]> {
    const unsettled = new Set<Contest>();
    const wanted: (Hold & { contest: Contest })[] = [];
    for (const contest of contests) {
      const seen = new Set<Campaign>();
      for (const winner of limitedWinners(contest)) {
        const campaign = winner.reservesFrom as Campaign;
        if (seen.has(campaign)) {
          // A TrueX ad is in its own exclusive group, so the solver let a second ad of its campaign in.
          contest.viewer.withdraw((offer) => offer === winner, 'exclusive_group');
          unsettled.add(contest);
        } else if (this.lacks(contest, winner)) {
          wanted.push({
            contest,
            releaseMs: this.releaseOf(contest, winner),
            ...claimOf(campaign, contest.viewer.session),
          });
        }
        seen.add(campaign);
      }
    }

    const refusals = wanted.length > 0 ? await this.repository.reserve(this.airing, wanted) : [];
    wanted.forEach(({ contest, ...claim }, index) => {
      const refusal = refusals[index];
      if (!refusal) return void this.held.set(contest, [...(this.held.get(contest) ?? []), claim]);
      contest.viewer.withdraw(({ reservesFrom }) => reservesFrom === claim.campaign, refusal.reason, refusal.detail);
      unsettled.add(contest);
    });
    return [...unsettled];
  }
}
