import { type Device, deviceHeaders, type ViewerSignals } from '#formats/privacy';
import type { ConsentJudge, Partner } from './consent-judge';

/**
 * The headers that describe the viewer's device in one call, for its recipient and for any host that it redirects to.
 */
export class CallHeaders {
  /** The viewer's device, as the recipient may see it. */
  readonly device: Device;
  readonly headers: Record<string, string>;

  constructor(
    private readonly judge: ConsentJudge,
    private readonly viewer: ViewerSignals,
    private readonly source?: Partner,
    url?: string,
  ) {
    this.device = judge.deviceFor(viewer, source, url);
    this.headers = deviceHeaders(this.device);
  }

  /**
   * Returns the headers for a redirect to `location`. If the first recipient lacks consent, the headers stay
   * restricted, so that it cannot get the data by way of another host.
   */
  readonly headersAt = (location: string): Record<string, string> =>
    this.isRestricted ? this.headers : deviceHeaders(this.judge.deviceFor(this.viewer, this.source, location));

  /**
   * Returns the headers for any redirect of a queued call, where consent cannot be judged for each host as it comes up.
   * Returns undefined if `headers` may go to any host.
   */
  redirectHeaders(): Record<string, string> | undefined {
    if (this.isRestricted) return undefined;
    const device = this.judge.deviceForAnyHost(this.viewer);
    return device === this.device ? undefined : deviceHeaders(device);
  }

  private get isRestricted(): boolean {
    return this.device !== this.viewer.device;
  }
}
