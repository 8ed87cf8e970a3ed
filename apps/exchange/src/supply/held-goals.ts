import { randomUUID } from 'node:crypto';
import { OverloadedError, withDeadline } from '#basics/concurrency';
import type { Campaign } from '#domain/campaigns';
import { isTransient } from '#platform/database';
import type { SupplyReservationRepository } from '#shared/reservations';
import { type Choice, chooseWinners } from './choose-winners';
import type { Contender } from './contender';
import type { Market } from './market';

/** Every refusal takes a campaign out, so the turns would end anyway; this bounds the partner's wait. */
const MAX_TURNS = 4;
/** For a notice that is on its way when the bid expires. */
const NOTICE_GRACE_MS = 5_000;

/** Chooses our bids on one request, such that each of a campaign with a goal holds a place in that goal. */
export class HeldGoals {
  /** The id of the sale for which each contender's place is held. */
  readonly saleIds = new Map<Contender, string>();

  constructor(
    private readonly holds: SupplyReservationRepository,
    private readonly market: Market,
  ) {}

  async choose(contenders: readonly Contender[]): Promise<Choice> {
    let open = contenders;
    for (let turn = 1; ; turn++) {
      const choice = chooseWinners(this.market.request.imp, open);
      const wanting = choice.winners.filter((each) => this.lacksHold(each));
      if (wanting.length > 0) await Promise.all(wanting.map((each) => this.hold(each)));
      const refused = new Set(wanting.filter((each) => this.lacksHold(each)).map(({ campaign }) => campaign));
      if (refused.size === 0) {
        this.giveBack([...this.saleIds].flatMap(([each, saleId]) => (choice.winners.includes(each) ? [] : saleId)));
        return choice;
      }
      open = open.filter((each) => !this.lacksHold(each) || (turn < MAX_TURNS && !refused.has(each.campaign)));
    }
  }

  private lacksHold(contender: Contender): boolean {
    const hasGoal = contender.campaign?.settings.impressionGoal !== undefined;
    return hasGoal && !this.market.request.test && !this.saleIds.has(contender);
  }

  /** While the database cannot answer in time, the goal is kept by not bidding. */
  private async hold(contender: Contender): Promise<void> {
    const saleId = randomUUID();
    const untilMs = (contender.expiresMs as number) + NOTICE_GRACE_MS;
    const taking = this.holds.take({ campaign: contender.campaign as Campaign, saleId, untilMs }).catch(refuseIfBusy);
    const verdict = await withDeadline(taking, this.market.holdDeadlineMs - Date.now(), 'late' as const);
    if (verdict === true) this.saleIds.set(contender, saleId);
    if (verdict === 'late') void taking.then((isHeld) => this.giveBack(isHeld ? [saleId] : []), ignore);
  }

  /** Should this fail, the holds still end by themselves. */
  private giveBack(saleIds: string[]): void {
    this.holds.reschedule(saleIds.map((saleId) => ({ saleId, untilMs: Date.now() }))).catch(ignore);
  }
}

const ignore = (): void => undefined;

function refuseIfBusy(error: unknown): boolean {
  if (error instanceof OverloadedError || isTransient(error)) return false;
  throw error;
}
