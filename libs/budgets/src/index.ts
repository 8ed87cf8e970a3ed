export { type CappedSource, SourceBudgets } from './source-budgets';
