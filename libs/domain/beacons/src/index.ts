/** The URLs at which players report playback to us: their events, their signed tokens, and how they go into an ad. */
export { addBeacons } from './add-beacons';
export {
  AD_EVENTS,
  type AdEvent,
  BREAK_EVENTS,
  BREAK_SLOT,
  type BeaconEvent,
  beaconUrl,
  DISPLAY_CLICK,
  isBeaconEvent,
} from './beacon-url';
export { BEACON_LIFE_MS, BeaconSigner, type BeaconSubject, MAX_CREATIVE_ID_LENGTH } from './beacon-signer';
