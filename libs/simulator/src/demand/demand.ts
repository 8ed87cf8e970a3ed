import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { parseViewerNumber } from '../audience/user-agent';
import { listen, type ListenAddress, type Listener } from '../http/listen';
import { compileCreative } from './ad-markup';
import { type AdServer, type DemandKind, PlainAdServer, type Reply } from './ad-server';
import { type BidderAd, buildBidResponse } from './bid-response';
import type { Creative } from './catalogue';
import { FieldAdServer } from './field-ad-server';
import { maxFillMs } from './max-fill';
import { type CallOutcome, JITTER, type PartnerBehaviour, PartnerLoad } from './partner-load';
import type { Random } from './random';

export interface PartnerPlan extends PartnerBehaviour {
  id: string;
  creatives: readonly Creative[];
}

export interface DemandPlan {
  /** How the ad server answers: `plain` unless this says otherwise. */
  kind?: DemandKind;
  /** With `choose`, a `field` ad server offers each viewer only some of its creatives. */
  adServer: PartnerPlan & { choose?: (random: Random) => readonly Creative[] };
  bidders: readonly PartnerPlan[];
  /** Loopback and a free port by default. */
  address?: ListenAddress;
  /** How Breakwater reaches that address, if not directly. */
  publicUrl?: string;
  /** Where the ads' files are. Without it they name files that do not exist. */
  mediaUrl?: string;
}

/** What an answer has to meet to be of use to Breakwater. */
export interface FillConditions {
  roomMs: number;
  /** The ad server's, in the channel's settings. */
  timeoutMs?: number;
  withBids?: boolean;
  withWrappers?: boolean;
}

interface Partner {
  id: string;
  load: PartnerLoad;
}

interface Bidder extends Partner {
  ads: BidderAd[];
}

const MAX_REQUEST_LENGTH = 256 * 1024;
const FAULTS: Partial<Record<CallOutcome, Reply>> = {
  failed: { status: 500, body: '' },
  refused: { status: 503, body: '' },
};
/** Breakwater's default for an ad server. */
const DEFAULT_TIMEOUT_MS = 2_000;
/** Of the timeout, what a slow answer must leave for the network and for reading it. */
const TIMEOUT_MARGIN = 0.1;

/** An ad server, any number of bidders and the advertisers' trackers, behind one port. */
export class Demand {
  /** Hears of each call to the ad server as it arrives. */
  onAdServerCall?: (outcome: CallOutcome) => void;
  /** Hears of each tracker and billing notice, by its query. */
  onTracked?: (query: URLSearchParams) => void;
  /** How many of the ad server's wrappers have been followed. */
  wrappersFollowed = 0;
  private listener!: Listener;
  private adServer!: AdServer;
  private readonly adServerPartner: Partner;
  private bidders: Bidder[] = [];
  /** Each partner and viewer whose last call got a server error. */
  private readonly failed = new LRUCache<string, true>({ maxSize: 1_000_000, sizeCalculation: () => 1 });
  private hasAnswered = false;

  private constructor(private readonly plan: DemandPlan) {
    this.adServerPartner = { id: plan.adServer.id, load: new PartnerLoad(plan.adServer) };
  }

  static async start(plan: DemandPlan): Promise<Demand> {
    const demand = new Demand(plan);
    demand.listener = await listen((request, response) => demand.route(request, response), plan.address);
    demand.adServer = demand.buildAdServer(plan);
    demand.bidders = plan.bidders.map((each) => demand.buildBidder(each));
    return demand;
  }

  get url(): string {
    return this.plan.publicUrl ?? this.listener.url;
  }

  get mediaUrl(): string {
    return this.plan.mediaUrl ?? `${this.url}/ads`;
  }

  /** The sources for a channel's settings. With `capped`, Breakwater is told each partner's capacity. */
  sources({ capped }: { capped: boolean }) {
    const source = ({ id, capacity }: PartnerPlan, path: string) => ({
      id,
      url: this.url + path,
      maxQps: capped ? capacity : undefined,
    });
    return {
      adServers: [source(this.plan.adServer, '/vast?viewer=[player_params.viewer]&cb=[CACHEBUSTING]')],
      bidders: this.plan.bidders.map((each) => source(each, `/bid/${each.id}`)),
    };
  }

  /**
   * How much of a break this viewer's demand can fill. A viewer about whom a partner was never asked, or was asked
   * past its capacity, is owed what it would have answered. Demand that has never answered in time excuses nothing.
   */
  allowedMs(
    viewer: number,
    { roomMs, timeoutMs = DEFAULT_TIMEOUT_MS, withBids, withWrappers = true }: FillConditions,
  ): number {
    const { adServer, bidders } = this.plan;
    const isLate = (slowdown: number): boolean =>
      adServer.latencyMs * slowdown * (1 + JITTER) > timeoutMs * (1 - TIMEOUT_MARGIN);
    if (!this.hasAnswered) return roomMs;
    const hasFailed = ({ id }: PartnerPlan): boolean => this.failed.has(`${id}/${viewer}`);
    const { ads, slowdown } = this.adServer.planReply(String(viewer));
    const hops = ads.some(({ wrapped }) => wrapped) ? 1 : 0;
    const isExcused = hasFailed(adServer) || (!isLate(1) && isLate(slowdown + hops));
    const creatives = [
      ...(isExcused ? [] : ads).flatMap(({ creative, wrapped }) => (wrapped && !withWrappers ? [] : creative)),
      ...(withBids ? bidders : []).flatMap((bidder) => (hasFailed(bidder) ? [] : bidder.creatives)),
    ];
    return maxFillMs(
      creatives.map(({ durationMs }) => durationMs),
      roomMs,
    );
  }

  /** For a new audience, whose numbers begin again. */
  forgetViewers(): void {
    this.failed.clear();
  }

  stop(): Promise<void> {
    return this.listener.close();
  }

  private get addresses() {
    return { trackerUrl: `${this.url}/track`, wrappedUrl: `${this.url}/wrapped`, mediaUrl: this.mediaUrl };
  }

  private buildAdServer({ kind, adServer: { creatives, choose = () => creatives } }: DemandPlan): AdServer {
    return kind === 'field'
      ? new FieldAdServer(creatives, choose, this.addresses)
      : new PlainAdServer(creatives, this.addresses);
  }

  private buildBidder(plan: PartnerPlan): Bidder {
    const ads = plan.creatives.map((creative) => ({ creative, render: compileCreative(creative, this.addresses) }));
    return { id: plan.id, load: new PartnerLoad(plan), ads };
  }

  private route(request: IncomingMessage, response: ServerResponse): void {
    const { url = '' } = request;
    const query = (): URLSearchParams => new URLSearchParams(url.slice(url.indexOf('?')));
    if (url.startsWith('/vast?')) return this.serveAds(url, response);
    if (url.startsWith('/wrapped?') && this.adServer.unwrap) {
      this.wrappersFollowed++;
      return send(response, 'application/xml', this.adServer.unwrap(query()), this.plan.adServer.latencyMs);
    }
    const bidder = this.bidders.find(({ id }) => url === `/bid/${id}`);
    if (bidder) return this.serveBids(bidder, request, response);
    const isTracker = url.startsWith('/track?');
    if (isTracker) this.onTracked?.(query());
    response.writeHead(isTracker ? 204 : 404, { 'access-control-allow-origin': '*' }).end();
  }

  private serveAds(url: string, response: ServerResponse): void {
    // A viewer who is not one of ours has no number, and is told apart by the cache buster.
    const viewer = /[?&](?:viewer|cb)=(\d{1,16})\b/.exec(url)?.[1] ?? '0';
    const planned = this.adServer.planReply(viewer);
    const { outcome, delayMs } = this.scheduleReply(this.adServerPartner, viewer, planned.slowdown);
    const reply = FAULTS[outcome] ?? planned.reply();
    send(response, 'application/xml', reply, delayMs);
    this.hasAnswered ||= outcome === 'answered' && delayMs < DEFAULT_TIMEOUT_MS;
    this.onAdServerCall?.(reply.status >= 500 && outcome === 'answered' ? 'failed' : outcome);
  }

  private serveBids(bidder: Bidder, request: IncomingMessage, response: ServerResponse): void {
    let text = '';
    request.setEncoding('utf8').on('data', (part: string) => {
      text += part;
      if (text.length > MAX_REQUEST_LENGTH) request.destroy();
    });
    request.on('end', () => {
      try {
        const body = buildBidResponse(text, bidder.id, bidder.ads, `${this.url}/track`);
        const { outcome, delayMs } = this.scheduleReply(bidder, parseViewerNumber(text));
        send(response, 'application/json', FAULTS[outcome] ?? { status: 200, body }, delayMs);
      } catch {
        response.writeHead(400).end('Not an OpenRTB bid request');
      }
    });
  }

  private scheduleReply({ id, load }: Partner, viewer: string | undefined, slowdown?: number) {
    const scheduled = load.scheduleReply(performance.now(), Math.random, slowdown);
    if (scheduled.outcome === 'failed') this.failed.set(`${id}/${viewer}`, true);
    if (scheduled.outcome === 'answered') this.failed.delete(`${id}/${viewer}`);
    return scheduled;
  }
}

function send(response: ServerResponse, type: string, { status, body }: Reply, delayMs: number): void {
  const headers = status === 204 ? {} : { 'content-type': type, 'content-length': Buffer.byteLength(body) };
  const end = (): void => void response.writeHead(status, headers).end(body);
  if (delayMs === 0) end();
  else setTimeout(end, delayMs).unref();
}
