import { DAY_MS } from '#basics/units';

/** How long after a decision its beacons are accepted. */
export const BEACON_LIFE_MS = DAY_MS;
