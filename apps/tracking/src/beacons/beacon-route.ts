import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { BeaconSigner, type BeaconSubject } from '#beacons';
import { EventBus } from '#bus';
import { envelope, type Envelope, type Payload } from '#events';
import { Batcher } from '#flow';
import { ApiError, Routes, type RouteSpec, sendError } from '#http';
import { expandMacros, linearOf, macrosFor } from '#vast';
import { ShownAds } from '../trackers/shown-ads';
import { parameter, type Query, readBeacon } from './read-beacon';
import { Refusals } from './refusals';

const SPEC: RouteSpec = {
  access: 'player',
  summary: 'Report an event of an ad or a break',
  description:
    'Players find these URLs in VAST, VMAP and tracking feeds. The answer comes once the event is stored, and a repeat ' +
    'counts nothing. HEAD is not counted. `pixel=1`, or an Accept header that asks for an image, gives a GIF. ' +
    "`redirect=1` on a click gives a 302 to the creative's own ClickThrough.",
  status: 204,
  // The most that a browser's sendBeacon will send. The body is ignored.
  bodyLimit: 64 * 1024,
};

/** One transparent pixel. */
const PIXEL = Buffer.from('R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==', 'base64');

const REFUSALS = {
  forged: new ApiError('PERMISSION_DENIED', "The beacon's signature is not ours", { reason: 'BEACON_FORGED' }),
  expired: new ApiError('FAILED_PRECONDITION', 'The beacon has expired', { reason: 'BEACON_EXPIRED', httpStatus: 410 }),
  unknownEvent: new ApiError('NOT_FOUND', 'The beacon has no such event', { reason: 'BEACON_EVENT_UNKNOWN' }),
};

const wantsPixel = ({ headers, query }: FastifyRequest): boolean =>
  headers.accept?.startsWith('image/') === true || parameter(query as Query, 'pixel') === '1';

@Injectable()
export class BeaconRoute implements OnModuleInit {
  /** Publishing costs much the same for one beacon as for hundreds. */
  private readonly publishing = new Batcher<Envelope>(
    { name: 'beacons', maxBatch: 500, concurrency: 2, spacingMs: 4 },
    (events) => this.bus.publish(events),
  );

  constructor(
    private readonly routes: Routes,
    private readonly signer: BeaconSigner,
    private readonly bus: EventBus,
    private readonly refusals: Refusals,
    private readonly shownAds: ShownAds,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw(['GET', 'HEAD', 'POST'], '/t/:token/:event', SPEC, (request, reply) => {
      this.answer(request, reply).catch((error: unknown) => sendError(error, request, reply));
    });
  }

  private async answer(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const beacon = this.read(request);
    const { subject, event } = beacon;
    if (request.method !== 'HEAD') {
      const key = subject.kind === 'slot' ? subject.sessionId : subject.saleId;
      await this.publishing.add(envelope('beacon.received', key, beacon));
    }
    reply.header('cache-control', 'no-store');
    if (event === 'click' && parameter(request.query as Query, 'redirect') === '1') {
      const location = await this.clickThrough(subject);
      // The landing page must not learn the token from the Referer.
      if (location) return void reply.header('referrer-policy', 'no-referrer').redirect(location, 302);
    }
    if (wantsPixel(request)) void reply.type('image/gif').send(PIXEL);
    else void reply.code(204).send();
  }

  private read({ params, query }: FastifyRequest): Payload<'beacon.received'> {
    const { token, event } = params as { token: string; event: string };
    const verdict = this.signer.verify(token, Date.now());
    const beacon = verdict.fault ? undefined : readBeacon(verdict.subject, event, query as Query);
    if (beacon) return beacon;
    const reason = verdict.fault ?? 'unknownEvent';
    this.refusals.add(reason);
    throw REFUSALS[reason];
  }

  /** Only ever the address that is stored with the viewer's decision: nothing in the request can change it. */
  private async clickThrough(subject: BeaconSubject): Promise<string | undefined> {
    const shown = subject.kind === 'slot' ? await this.shownAds.find(subject, subject.slot) : undefined;
    const stored = shown && linearOf(shown.ad)?.clickThrough?.url;
    if (!stored) return undefined;
    const url = expandMacros(stored, macrosFor({ ...shown.context, nowMs: Date.now(), random: Math.random() }));
    return /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url).href : undefined;
  }
}
