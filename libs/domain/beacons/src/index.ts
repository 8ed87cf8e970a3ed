export { addBeacons } from './add-beacons';
export { BEACON_LIFE_MS } from './beacon-life';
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
export { BeaconSigner, type BeaconSubject, MAX_CREATIVE_ID_LENGTH, type TokenVerdict } from './beacon-signer';
