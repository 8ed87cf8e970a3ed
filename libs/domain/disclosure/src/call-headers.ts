import { type Device, deviceHeaders, type ViewerSignals } from '#formats/privacy';
import type { Partner, Recipients } from './recipients';

/** What one call says of the viewer's device, to its recipient and to any host that it is redirected to. */
export class CallHeaders {
  /** As the recipient may see it. */
  readonly device: Device;
  readonly headers: Record<string, string>;

  constructor(
    private readonly recipients: Recipients,
    private readonly viewer: ViewerSignals,
    private readonly source?: Partner,
    url?: string,
  ) {
    this.device = recipients.deviceFor(viewer, source, url);
    this.headers = deviceHeaders(this.device);
  }

  /** For a redirect to `location`. A recipient that is refused cannot get the data by way of another host. */
  readonly headersAt = (location: string): Record<string, string> =>
    this.isRestricted ? this.headers : deviceHeaders(this.recipients.deviceFor(this.viewer, this.source, location));

  /** For a call that is queued, whose redirects cannot be judged. Undefined if `headers` may go to any host. */
  redirectHeaders(): Record<string, string> | undefined {
    if (this.isRestricted) return undefined;
    const device = this.recipients.deviceForAnyHost(this.viewer);
    return device === this.device ? undefined : deviceHeaders(device);
  }

  private get isRestricted(): boolean {
    return this.device !== this.viewer.device;
  }
}
