export { decidedSlots } from '#serving';
