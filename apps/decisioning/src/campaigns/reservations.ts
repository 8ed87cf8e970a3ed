import { randomUUID } from 'node:crypto';
import type { Campaign } from '#campaigns';
import type { Sql } from '#database';
import { solvePod } from '#pods';
import { liveBreakIdOf, type Session } from '#readers';
import type { Contest } from '../decisions/draft';
import type { Offer, ViewerDemand } from '../demand/offer';
import type { Round } from '../demand/round';
import { type Claim, claimOf } from './claim';
import type { Airing, ReservationRepository } from './reservation.repository';

/** How long after a roll or an ad tag should have ended its ads stay reserved. */
const ON_DEMAND_GRACE_MS = 30 * 60_000;
/** Every refusal takes a campaign out, so the turns would end anyway; this bounds the viewer's wait. */
const MAX_TURNS = 8;

const limitedWinners = ({ result }: Contest): Offer[] =>
  result.ads.map(({ candidate }) => candidate).filter(({ reservesFrom }) => reservesFrom);

/** Chooses the pods of one round, such that each campaign ad with a goal or a cap in them is reserved. */
export class Reservations {
  private readonly airing: Airing;
  private readonly held = new Map<Contest, Claim[]>();

  constructor(
    private readonly repository: ReservationRepository,
    private readonly round: Round,
  ) {
    const { breakKey, airMs, breakMs } = round.avail;
    const releaseMs = liveBreakIdOf(breakKey) === undefined ? airMs + breakMs + ON_DEMAND_GRACE_MS : undefined;
    this.airing = { round: randomUUID(), breakKey, airMs, releaseMs };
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

  /** Gives the contests that lost a winner, and so have to be solved again. */
  private async reserve(contests: Contest[]): Promise<Contest[]> {
    const unsettled = new Set<Contest>();
    const wanted: (Claim & { contest: Contest })[] = [];
    for (const contest of contests) {
      const seen = new Set<Campaign>();
      for (const winner of limitedWinners(contest)) {
        const campaign = winner.reservesFrom as Campaign;
        if (seen.has(campaign)) {
          // A TrueX ad is in its own exclusive group, so the solver let a second ad of its campaign in.
          contest.viewer.withdraw((offer) => offer === winner, 'exclusive_group');
          unsettled.add(contest);
        } else if (this.lacks(contest, winner)) wanted.push({ ...claimOf(campaign, contest.viewer.session), contest });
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
