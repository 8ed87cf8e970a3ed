import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { parseViewerNumber } from '../audience/user-agent';
import { listen, type ListenAddress, type Listener } from '../http/listen';
import { compileCreative } from './ad-markup';
import { type AdServer, type DemandKind, PlainAdServer, type Reply } from './ad-server';
import { type BidderAd, buildBidResponse } from './bid-response';
import type { Creative } from './catalogue';
import { maxFillMs } from './max-fill';
import { type CallOutcome, JITTER, type PartnerBehaviour, PartnerLoad } from './partner-load';
import type { Random } from './random';
import { RealisticAdServer } from './realistic-ad-server';

/** The description of one simulated ad server or bidder. */
export interface PartnerPlan extends PartnerBehaviour {
  id: string;
  creatives: readonly Creative[];
}

export interface DemandPlan {
  /** How the ad server answers. The default is `plain`. */
  kind?: DemandKind;
  /** With `choose`, the realistic ad server sends each viewer only some of its creatives. */
  adServer: PartnerPlan & { choose?: (random: Random) => readonly Creative[] };
  bidders: readonly PartnerPlan[];
  /** Where to listen. The default is a free port on loopback. */
  address?: ListenAddress;
  /** How Breakwater reaches that address, if not directly. */
  publicUrl?: string;
  /** The base URL of the ads' media. Without it, the ads name files that do not exist. */
  mediaUrl?: string;
}

/** The conditions under which `allowedMs` works out how much of a break the demand can fill. */
export interface FillConditions {
  /** The time to be filled. */
  roomMs: number;
  /** The ad server's timeout in the channel's settings. */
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
const ERROR_REPLIES: Partial<Record<CallOutcome, Reply>> = {
  failed: { status: 500, body: '' },
  refused: { status: 503, body: '' },
};
/** Breakwater's default timeout for an ad server. */
const DEFAULT_TIMEOUT_MS = 2_000;
/** The share of the timeout that a slow answer must leave for the network and for parsing. */
const TIMEOUT_MARGIN = 0.1;

/** Serves a simulated ad server, any number of bidders and the advertisers' trackers on one port. */
export class SimulatedDemand {
  /** Called for each request to the ad server, as it arrives. */
  onAdServerCall?: (outcome: CallOutcome) => void;
  /** Called with the query of each tracker request and billing notice. */
  onTracked?: (query: URLSearchParams) => void;
  /** How many of the ad server's wrappers have been followed. */
  wrappersFollowed = 0;
  private listener!: Listener;
  private adServer!: AdServer;
  private readonly adServerPartner: Partner;
  private bidders: Bidder[] = [];
  /** Holds `partner/viewer` for each pair whose last call got a server error. */
  private readonly failed = new LRUCache<string, true>({ maxSize: 1_000_000, sizeCalculation: () => 1 });
  /** Whether the ad server has answered any request within the default timeout. */
  private hasAnswered = false;

  private constructor(private readonly plan: DemandPlan) {
    this.adServerPartner = { id: plan.adServer.id, load: new PartnerLoad(plan.adServer) };
  }

  static async start(plan: DemandPlan): Promise<SimulatedDemand> {
    const demand = new SimulatedDemand(plan);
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

  /** Returns the sources for a channel's settings. With `capped`, each source's `maxQps` is its capacity. */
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
   * Returns how much of a break this viewer's demand can fill, which is what a full pod is measured against.
   *
   * A partner's own error or unusually slow answer lowers the result. A call that was never made, or was refused for
   * exceeding the partner's capacity, does not. Until the ad server has answered in time once, the result is the whole
   * break, so that demand which is broken or unreachable cannot pass a rehearsal.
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
    const wrapperRequests = ads.some(({ wrapped }) => wrapped) ? 1 : 0;
    const adServerIsAtFault = hasFailed(adServer) || (!isLate(1) && isLate(slowdown + wrapperRequests));
    const creatives = [
      ...(adServerIsAtFault ? [] : ads).flatMap(({ creative, wrapped }) => (wrapped && !withWrappers ? [] : creative)),
      ...(withBids ? bidders : []).flatMap((bidder) => (hasFailed(bidder) ? [] : bidder.creatives)),
    ];
    return maxFillMs(
      creatives.map(({ durationMs }) => durationMs),
      roomMs,
    );
  }

  /** Forgets which calls failed. Call it before a new audience joins, since viewers' numbers then start again. */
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
      ? new RealisticAdServer(creatives, choose, this.addresses)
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
    // A viewer who is not simulated has no number, so the cache buster is used instead.
    const viewer = /[?&](?:viewer|cb)=(\d{1,16})\b/.exec(url)?.[1] ?? '0';
    const planned = this.adServer.planReply(viewer);
    const { outcome, delayMs } = this.scheduleReply(this.adServerPartner, viewer, planned.slowdown);
    const reply = ERROR_REPLIES[outcome] ?? planned.reply();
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
        send(response, 'application/json', ERROR_REPLIES[outcome] ?? { status: 200, body }, delayMs);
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
