import type { Bidder, Channel } from '#domain/channels';
import { CallHeaders, recipientsOf } from '#domain/disclosure';
import type { ViewerSignals } from '#formats/privacy';

/** What a call to one of a bidder's URLs may say of the viewer for whom it is made (implementation notes, §7.8). */
export function viewerHeaders(channel: Channel, bidder: Bidder, viewer: ViewerSignals, url: string): CallHeaders {
  return new CallHeaders(recipientsOf(channel.settings), viewer, bidder, url);
}
