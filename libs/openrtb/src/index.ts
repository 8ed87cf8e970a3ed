export { fillPriceMacros } from './macros';
