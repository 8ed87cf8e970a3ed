import { Injectable } from '@nestjs/common';
import { Batcher } from '#basics/concurrency';
import { BeaconSigner, DISPLAY_CLICK } from '#domain/beacons';
import { envelope, type Envelope } from '#domain/events';
import { displaysOf, expandMacros, isScriptUrl, linearOf } from '#formats/vast';
import { EventBus } from '#platform/bus';
import { ApiError } from '#platform/http';
import { GivenAdFinder } from '../given-ads/given-ad-finder';
import { RefusalsService } from '../refusals/refusals.service';
import { type Beacon, parseBeacon, type Query } from './parse-beacon';

const REFUSAL_ERRORS = {
  forged: new ApiError('PERMISSION_DENIED', "The beacon's signature is not ours", { reason: 'BEACON_FORGED' }),
  expired: new ApiError('FAILED_PRECONDITION', 'The beacon has expired', { reason: 'BEACON_EXPIRED', httpStatus: 410 }),
  unknownEvent: new ApiError('NOT_FOUND', 'The beacon has no such event', { reason: 'BEACON_EVENT_UNKNOWN' }),
};

/** The parts of a request for `/t/:token/:event`, as the player sent them. */
export interface BeaconUrl {
  token: string;
  event: string;
  query: Query;
}

/** Verifies and publishes beacons, and finds where a click leads. */
@Injectable()
export class BeaconsService {
  /** Publishing costs much the same for one beacon as for hundreds, so concurrent beacons are published together. */
  private readonly publishing = new Batcher<Envelope>(
    { name: 'beacons', maxBatch: 500, concurrency: 2, spacingMs: 4 },
    (events) => this.bus.publish(events),
  );

  constructor(
    private readonly signer: BeaconSigner,
    private readonly bus: EventBus,
    private readonly refusals: RefusalsService,
    private readonly givenAds: GivenAdFinder,
  ) {}

  /** Returns what the URL reports. If its token or event is not valid, counts the refusal and throws an `ApiError`. */
  verify({ token, event, query }: BeaconUrl): Beacon {
    const verdict = this.signer.verify(token, Date.now());
    const beacon = verdict.fault ? undefined : parseBeacon(verdict.subject, event, query);
    if (beacon) return beacon;
    const reason = verdict.fault ?? 'unknownEvent';
    this.refusals.add(reason);
    throw REFUSAL_ERRORS[reason];
  }

  /** Publishes `beacon.received`, and resolves once the beacon is stored. */
  publish(beacon: Beacon): Promise<void> {
    const { subject } = beacon;
    const key = subject.kind === 'slot' ? subject.sessionId : subject.saleId;
    return this.publishing.add(envelope('beacon.received', key, beacon));
  }

  /**
   * Returns the landing page for a `click` or a `displayClick`, or undefined if it has none that is safe to redirect
   * to. The address is always one that is stored with the viewer's decision, so a request cannot supply its own.
   */
  async findClickThrough({ subject, event, detail }: Beacon): Promise<string | undefined> {
    const givenAd = subject.kind === 'slot' ? await this.givenAds.find(subject, subject.slot) : undefined;
    if (!givenAd) return undefined;
    const { ad } = givenAd;
    const isDisplay = event === DISPLAY_CLICK;
    const stored = isDisplay ? displaysOf(ad)[Number(detail)]?.clickThroughUrl : linearOf(ad)?.clickThrough?.url;
    if (!stored) return undefined;
    const url = expandMacros(stored.replace(/^\/\//, 'https://'), givenAd.disclose(stored).macros);
    // A companion's player has no other way to its landing page, which may be a link into an app.
    const isAllowed = isDisplay ? !isScriptUrl(url) : /^https?:\/\//i.test(url);
    return isAllowed && URL.canParse(url) ? new URL(url).href : undefined;
  }
}
