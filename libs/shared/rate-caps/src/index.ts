export { BURST_SECONDS, type CappedSource, SourceBudgets } from './source-budgets';
export { GoalHolds, SUPPLY_KEY } from './goal-holds';
