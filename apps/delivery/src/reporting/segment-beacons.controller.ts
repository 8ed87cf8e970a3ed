import { Controller, type OnModuleInit } from '@nestjs/common';
import { RouteRegistry, type RouteSpec } from '#platform/http';
import { MediaUrlBuilder } from '../media/media-url-builder';
import { SEGMENT_EVENTS } from './playback-events';
import { SegmentBeaconsService } from './segment-beacons.service';

const SEGMENT: RouteSpec = {
  access: 'player',
  summary: 'An ad segment in server-side reporting: counts the events that it stands for, and redirects to the media',
  safeForHead: true,
  status: 302,
};

type Path = Record<'token' | 'events' | 'entry' | 'file', string>;

/** The route through which ad segments are fetched in server-side reporting. `SegmentLocator` writes its URLs. */
@Controller()
export class SegmentBeaconsController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly beacons: SegmentBeaconsService,
    private readonly urls: MediaUrlBuilder,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/segment/:token/:events/:entry/:file', SEGMENT, (request, reply) => {
      const { token, events, entry, file } = request.params as Path;
      // A HEAD request is redirected too, but counts nothing.
      if (request.method === 'GET') this.beacons.report(token, events.split('.', SEGMENT_EVENTS.length));
      const location = this.urls.toUrl(`${encodeURIComponent(entry)}/${encodeURIComponent(file)}`);
      void reply.header('cache-control', 'no-store').redirect(location, 302);
    });
    this.routes.onClosing(() => this.beacons.stopRetrying());
  }
}
