import type { AdParameters, Extension, Tracking } from '../ad';
import { normalizeOffset } from '../clock-time';
import { each, type Escapes, Markup } from './markup';
import { eventNameIn, type VastVersion } from './versions';

/** Builds the markup of one ad in one VAST version. */
export class AdMarkup extends Markup {
  /** Trackers that the version's schema has no place for. They are written in an extension, so as not to be lost. */
  overflow = '';

  constructor(
    readonly version: VastVersion,
    escapes?: Escapes,
  ) {
    super(escapes);
  }

  since(version: VastVersion): boolean {
    return this.version >= version;
  }

  /** Returns the value if the ad is being written in `version` or later, and otherwise undefined. */
  from<T>(version: VastVersion, value: T): T | undefined {
    return this.since(version) ? value : undefined;
  }

  tracking(tracking: readonly Tracking[]): string {
    const events = each(tracking, ({ event, url, offset }) => {
      const name = eventNameIn(this.version, event);
      if (name) return this.cdata('Tracking', url, { event: name, offset: this.from('3.0', normalizeOffset(offset)) });
      this.overflow += this.cdata('Tracking', url, { event, offset });
      return '';
    });
    return this.list('TrackingEvents', events);
  }

  adParameters(parameters: AdParameters | undefined): string {
    return this.cdata('AdParameters', parameters?.text, { xmlEncoded: this.from('3.0', parameters?.xmlEncoded) });
  }

  creativeExtensions(extensions: readonly Extension[]): string {
    return this.since('3.0') ? this.list('CreativeExtensions', this.extensions('CreativeExtension', extensions)) : '';
  }
}
