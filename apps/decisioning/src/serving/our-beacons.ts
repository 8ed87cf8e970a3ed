export { withOurBeacons } from '#serving';
