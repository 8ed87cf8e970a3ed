export { SHARED_TABLES } from './shared-tables';
