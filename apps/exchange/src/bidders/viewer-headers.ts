import type { Bidder, Channel } from '#domain/channels';
import { CallHeaders, getConsentJudge } from '#domain/disclosure';
import type { ViewerSignals } from '#formats/privacy';

/**
 * Returns the headers in which a call to one of a bidder's URLs may describe the viewer for whom it is made (OpenRTB
 * 2.6 implementation notes, §7.8).
 */
export function viewerHeaders(channel: Channel, bidder: Bidder, viewer: ViewerSignals, url: string): CallHeaders {
  return new CallHeaders(getConsentJudge(channel.settings), viewer, bidder, url);
}
