import { Controller, type OnModuleInit } from '@nestjs/common';
import type { IncomingMessage } from 'node:http';
import { DISPLAY_CLICK } from '#domain/beacons';
import { FastPath, type PlayerAnswer, replyWith, RouteRegistry, type RouteSpec } from '#platform/http';
import { BeaconsService, type BeaconUrl } from './beacons.service';
import { type Query, readParameter } from './parse-beacon';

const SPEC: RouteSpec = {
  access: 'player',
  summary: 'Report an event of an ad or a break',
  description:
    'Players find these URLs in VAST, VMAP and tracking feeds. The response is sent once the event is stored. A ' +
    'repeated event is not counted again, and a HEAD request is not counted at all. With `pixel=1`, or an Accept ' +
    'header that asks for an image, the response is a GIF. With `redirect=1`, a click is answered with a 302 to the ' +
    "creative's own ClickThrough. A `displayClick` is answered with a 302 to the companion's.",
  status: 204,
  // This is the most that a browser's sendBeacon will send. The body is ignored.
  bodyLimit: 64 * 1024,
};

/** Matches a beacon URL with no query and nothing to decode. Nearly every beacon has this form. */
const FAST_PATH_URL = /^\/t\/([\w.-]{1,1000})\/([a-zA-Z]{1,40})$/;

const UNCACHED = ['cache-control', 'no-store'];
const NO_CONTENT: PlayerAnswer = { status: 204, headers: UNCACHED };
const TRANSPARENT_PIXEL: PlayerAnswer = {
  status: 200,
  headers: [...UNCACHED, 'content-type', 'image/gif'],
  body: Buffer.from('R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==', 'base64'),
};

const redirectTo = (location: string): PlayerAnswer => ({
  status: 302,
  // The landing page must not learn the token from the Referer.
  headers: [...UNCACHED, 'referrer-policy', 'no-referrer', 'location', location],
  body: Buffer.alloc(0),
});

/**
 * Serves `/t/:token/:event`. Every viewer calls it many times in a break, so it is a raw Fastify route without Nest's
 * cost on each request, and its usual form is answered on the fast path, before Fastify.
 */
@Controller()
export class BeaconsController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly fastPath: FastPath,
    private readonly beacons: BeaconsService,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw(['GET', 'HEAD', 'POST'], '/t/:token/:event', SPEC, (request, reply) => {
      const { token, event } = request.params as { token: string; event: string };
      return replyWith(reply, this.answer(request.raw, { token, event, query: request.query as Query }));
    });
    this.fastPath.add(FAST_PATH_URL, ([, token = '', event = ''], request) =>
      this.answer(request, { token, event, query: {} }),
    );
  }

  private async answer({ method, headers }: IncomingMessage, url: BeaconUrl): Promise<PlayerAnswer> {
    const beacon = this.beacons.verify(url);
    if (method !== 'HEAD') await this.beacons.publish(beacon);

    const { event } = beacon;
    if (event === DISPLAY_CLICK || (event === 'click' && readParameter(url.query, 'redirect') === '1')) {
      const location = await this.beacons.findClickThrough(beacon);
      if (location) return redirectTo(location);
    }
    const wantsPixel = headers.accept?.startsWith('image/') || readParameter(url.query, 'pixel') === '1';
    return wantsPixel ? TRANSPARENT_PIXEL : NO_CONTENT;
  }
}
