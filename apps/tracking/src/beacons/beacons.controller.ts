import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { IncomingMessage } from 'node:http';
import { Batcher } from '#basics/concurrency';
import { BeaconSigner, type BeaconSubject, DISPLAY_CLICK } from '#domain/beacons';
import { envelope, type Envelope, type Payload } from '#domain/events';
import { displaysOf, expandMacros, isScriptUrl, linearOf } from '#formats/vast';
import { EventBus } from '#platform/bus';
import { ApiError, FastPath, type PlayerAnswer, replyWith, Routes, type RouteSpec } from '#platform/http';
import { GivenAdFinder } from '../given-ads/given-ad-finder';
import { readParameter, type Query, parseBeacon } from './parse-beacon';
import { RefusalsService } from '../refusals/refusals.service';

const SPEC: RouteSpec = {
  access: 'player',
  summary: 'Report an event of an ad or a break',
  description:
    'Players find these URLs in VAST, VMAP and tracking feeds. The answer comes once the event is stored, and a repeat ' +
    'counts nothing. HEAD is not counted. `pixel=1`, or an Accept header that asks for an image, gives a GIF. ' +
    "`redirect=1` on a click gives a 302 to the creative's own ClickThrough, as `displayClick` does to a companion's.",
  status: 204,
  // The most that a browser's sendBeacon will send. The body is ignored.
  bodyLimit: 64 * 1024,
};

/** Nearly every beacon, as we hand it out. */
const USUAL_URL = /^\/t\/([\w.-]{1,1000})\/([a-zA-Z]{1,40})$/;

const UNCACHED = ['cache-control', 'no-store'];
const NO_CONTENT: PlayerAnswer = { status: 204, headers: UNCACHED };
const TRANSPARENT_PIXEL: PlayerAnswer = {
  status: 200,
  headers: [...UNCACHED, 'content-type', 'image/gif'],
  body: Buffer.from('R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==', 'base64'),
};

/** The landing page must not learn the token from the Referer. */
const redirectTo = (location: string): PlayerAnswer => ({
  status: 302,
  headers: [...UNCACHED, 'referrer-policy', 'no-referrer', 'location', location],
  body: Buffer.alloc(0),
});

const REFUSALS = {
  forged: new ApiError('PERMISSION_DENIED', "The beacon's signature is not ours", { reason: 'BEACON_FORGED' }),
  expired: new ApiError('FAILED_PRECONDITION', 'The beacon has expired', { reason: 'BEACON_EXPIRED', httpStatus: 410 }),
  unknownEvent: new ApiError('NOT_FOUND', 'The beacon has no such event', { reason: 'BEACON_EVENT_UNKNOWN' }),
};

interface BeaconUrl {
  token: string;
  event: string;
  query: Query;
}

@Injectable()
export class BeaconsController implements OnModuleInit {
  /** Publishing costs much the same for one beacon as for hundreds. */
  private readonly publishing = new Batcher<Envelope>(
    { name: 'beacons', maxBatch: 500, concurrency: 2, spacingMs: 4 },
    (events) => this.bus.publish(events),
  );

  constructor(
    private readonly routes: Routes,
    private readonly lane: FastPath,
    private readonly signer: BeaconSigner,
    private readonly bus: EventBus,
    private readonly refusals: RefusalsService,
    private readonly shownAds: GivenAdFinder,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw(['GET', 'HEAD', 'POST'], '/t/:token/:event', SPEC, (request, reply) => {
      const { token, event } = request.params as { token: string; event: string };
      return replyWith(reply, this.answer(request.raw, { token, event, query: request.query as Query }));
    });
    this.lane.add(USUAL_URL, ([, token = '', event = ''], request) =>
      this.answer(request, { token, event, query: {} }),
    );
  }

  private async answer({ method, headers }: IncomingMessage, url: BeaconUrl): Promise<PlayerAnswer> {
    const beacon = this.read(url);
    const { subject, event } = beacon;
    if (method !== 'HEAD') {
      const key = subject.kind === 'slot' ? subject.sessionId : subject.saleId;
      await this.publishing.add(envelope('beacon.received', key, beacon));
    }
    if (event === DISPLAY_CLICK || (event === 'click' && readParameter(url.query, 'redirect') === '1')) {
      const location = await this.clickThrough(subject, event === DISPLAY_CLICK ? Number(beacon.detail) : undefined);
      if (location) return redirectTo(location);
    }
    return headers.accept?.startsWith('image/') || readParameter(url.query, 'pixel') === '1'
      ? TRANSPARENT_PIXEL
      : NO_CONTENT;
  }

  private read({ token, event, query }: BeaconUrl): Payload<'beacon.received'> {
    const verdict = this.signer.verify(token, Date.now());
    const beacon = verdict.fault ? undefined : parseBeacon(verdict.subject, event, query);
    if (beacon) return beacon;
    const reason = verdict.fault ?? 'unknownEvent';
    this.refusals.add(reason);
    throw REFUSALS[reason];
  }

  /** Only ever the address that is stored with the viewer's decision: nothing in the request can change it. */
  private async clickThrough(subject: BeaconSubject, display?: number): Promise<string | undefined> {
    const shown = subject.kind === 'slot' ? await this.shownAds.find(subject, subject.slot) : undefined;
    if (!shown) return undefined;
    const { ad } = shown;
    const stored = display === undefined ? linearOf(ad)?.clickThrough?.url : displaysOf(ad)[display]?.clickThroughUrl;
    if (!stored) return undefined;
    const url = expandMacros(stored.replace(/^\/\//, 'https://'), shown.disclose(stored).macros);
    // A companion's player has no other way to its landing page, which may be a link into an app.
    const isAllowed = display === undefined ? /^https?:\/\//i.test(url) : !isScriptUrl(url);
    return isAllowed && URL.canParse(url) ? new URL(url).href : undefined;
  }
}
