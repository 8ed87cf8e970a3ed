import { randomUUID } from 'node:crypto';
import { OverloadedError, withDeadline } from '#basics/concurrency';
import type { Campaign } from '#domain/campaigns';
import { isTransient } from '#platform/database';
import type { SupplyReservationRepository } from '#shared/reservations';
import { type Choice, chooseWinners } from './choose-winners';
import type { SupplyAuction } from './supply-auction';
import type { SupplyCandidate } from './supply-candidate';

/** Every refused reservation takes a campaign out, so the passes would end anyway. This bounds the partner's wait. */
const MAX_PASSES = 4;
/** A reservation outlasts its bid by this much, for a bid notice that is on its way when the bid expires. */
const NOTICE_GRACE_MS = 5_000;

/** Chooses the winners of one auction, and makes a reservation for each whose campaign has an impression goal. */
export class GoalReserver {
  /** The id of the sale under which each candidate's reservation was made. */
  readonly saleIds = new Map<SupplyCandidate, string>();

  constructor(
    private readonly reservations: SupplyReservationRepository,
    private readonly auction: SupplyAuction,
  ) {}

  /**
   * Chooses the winners, with another pass whenever one is refused its reservation. It releases the reservation of a
   * candidate that won in one pass and lost in a later one.
   */
  async chooseAndReserve(candidates: readonly SupplyCandidate[]): Promise<Choice> {
    let remaining = candidates;
    for (let pass = 1; ; pass++) {
      const choice = chooseWinners(this.auction.request.imp, remaining);
      const unreserved = choice.winners.filter((each) => this.lacksReservation(each));
      if (unreserved.length > 0) await Promise.all(unreserved.map((each) => this.reserve(each)));
      const refused = new Set(unreserved.filter((each) => this.lacksReservation(each)).map(({ campaign }) => campaign));
      if (refused.size === 0) {
        this.release([...this.saleIds].flatMap(([each, saleId]) => (choice.winners.includes(each) ? [] : saleId)));
        return choice;
      }
      remaining = remaining.filter(
        (each) => !this.lacksReservation(each) || (pass < MAX_PASSES && !refused.has(each.campaign)),
      );
    }
  }

  private lacksReservation(candidate: SupplyCandidate): boolean {
    const hasGoal = candidate.campaign?.settings.impressionGoal !== undefined;
    return hasGoal && !this.auction.request.test && !this.saleIds.has(candidate);
  }

  /**
   * Tries to make a reservation. If the database cannot answer in time, the candidate gets none, so that the goal
   * cannot be exceeded.
   */
  private async reserve(candidate: SupplyCandidate): Promise<void> {
    const saleId = randomUUID();
    const untilMs = (candidate.expiresMs as number) + NOTICE_GRACE_MS;
    const reserving = this.reservations
      .reserve({ campaign: candidate.campaign as Campaign, saleId, untilMs })
      .catch(refuseIfBusy);
    const verdict = await withDeadline(reserving, this.auction.reservationDeadlineMs - Date.now(), 'late' as const);
    if (verdict === true) this.saleIds.set(candidate, saleId);
    if (verdict === 'late') void reserving.then((isReserved) => this.release(isReserved ? [saleId] : []), ignore);
  }

  /** Ends reservations now. If that fails, they still expire by themselves. */
  private release(saleIds: string[]): void {
    this.reservations.reschedule(saleIds.map((saleId) => ({ saleId, untilMs: Date.now() }))).catch(ignore);
  }
}

const ignore = (): void => undefined;

function refuseIfBusy(error: unknown): boolean {
  if (error instanceof OverloadedError || isTransient(error)) return false;
  throw error;
}
