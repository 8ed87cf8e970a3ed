export { BURST_SECONDS, type CappedSource, SourceBudgets } from './source-budgets';
