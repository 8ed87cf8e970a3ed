import type { Device } from './device';
import type { Privacy } from './privacy';

/** What a player says about its viewer: the device, and the viewer's privacy choices. */
export interface ViewerSignals {
  device: Device;
  privacy: Privacy;
}
