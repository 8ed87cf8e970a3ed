export { chunk } from './chunk';
export { groupBy } from './group-by';
