export { BURST_SECONDS, type CappedSource, RateCapRepository } from './source-budgets';
export { SupplyReservationRepository, SUPPLY_BREAK_KEY } from './goal-holds';
