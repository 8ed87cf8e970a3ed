import type { IncomingMessage, ServerResponse } from 'node:http';
import { vastDocument } from '#vast';
import { listen, type ListenAddress, type Listener } from '../http/listen';
import { compileCreative } from './ad-markup';
import { bidResponse, type OfferedAd } from './bid-response';
import type { Creative } from './catalogue';
import { type Behaviour, type Outcome, PartnerLoad } from './partner-load';

export interface PartnerPlan extends Behaviour {
  id: string;
  creatives: readonly Creative[];
}

export interface DemandPlan {
  adServer: PartnerPlan;
  bidders: readonly PartnerPlan[];
  /** Loopback and a free port by default. */
  address?: ListenAddress;
  /** How Breakwater reaches that address, if not directly. */
  publicUrl?: string;
  /** Where the ads' files are. Without it they name files that do not exist. */
  mediaUrl?: string;
}

interface Partner {
  id: string;
  load: PartnerLoad;
  ads: OfferedAd[];
}

const MAX_REQUEST_LENGTH = 256 * 1024;
const STATUSES: Record<Outcome, number> = { answered: 200, failed: 500, refused: 503 };

/** An ad server, any number of bidders and the advertisers' trackers, behind one port. */
export class Demand {
  /** Hears of each call to the ad server as it arrives. */
  onAdServerCall?: (outcome: Outcome) => void;
  /** Hears of each tracker and billing notice, by its query. */
  onTracked?: (query: URLSearchParams) => void;
  private listener!: Listener;
  private adServer!: Partner;
  private bidders: Partner[] = [];

  private constructor(private readonly plan: DemandPlan) {}

  static async start(plan: DemandPlan): Promise<Demand> {
    const demand = new Demand(plan);
    demand.listener = await listen((request, response) => demand.route(request, response), plan.address);
    demand.adServer = demand.partnerFor(plan.adServer);
    demand.bidders = plan.bidders.map((each) => demand.partnerFor(each));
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

  stop(): Promise<void> {
    return this.listener.close();
  }

  private partnerFor(plan: PartnerPlan): Partner {
    const addresses = { trackerUrl: `${this.url}/track`, mediaUrl: this.mediaUrl };
    const ads = plan.creatives.map((creative) => ({ creative, render: compileCreative(creative, addresses) }));
    return { id: plan.id, load: new PartnerLoad(plan), ads };
  }

  private route(request: IncomingMessage, response: ServerResponse): void {
    const { url = '' } = request;
    if (url.startsWith('/vast?')) return this.serveAds(url, response);
    const bidder = this.bidders.find(({ id }) => url === `/bid/${id}`);
    if (bidder) return this.serveBids(bidder, request, response);
    const isTracker = url.startsWith('/track?');
    if (isTracker) this.onTracked?.(new URLSearchParams(url.slice('/track?'.length)));
    response.writeHead(isTracker ? 204 : 404, { 'access-control-allow-origin': '*' }).end();
  }

  private serveAds(url: string, response: ServerResponse): void {
    // A viewer who is not one of ours has no number, and is told apart by the cache buster.
    const values = [/[?&](?:viewer|cb)=(\d{1,16})\b/.exec(url)?.[1] ?? '0'];
    const ads = this.adServer.ads.map(({ render }) => render(values));
    const outcome = this.answer(this.adServer, response, 'application/xml', vastDocument(ads, '4.2'));
    this.onAdServerCall?.(outcome);
  }

  private serveBids(bidder: Partner, request: IncomingMessage, response: ServerResponse): void {
    let text = '';
    request.setEncoding('utf8').on('data', (part: string) => {
      text += part;
      if (text.length > MAX_REQUEST_LENGTH) request.destroy();
    });
    request.on('end', () => {
      try {
        this.answer(
          bidder,
          response,
          'application/json',
          bidResponse(text, bidder.id, bidder.ads, `${this.url}/track`),
        );
      } catch {
        response.writeHead(400).end('Not an OpenRTB bid request');
      }
    });
  }

  private answer({ load }: Partner, response: ServerResponse, type: string, content: string): Outcome {
    const { outcome, delayMs } = load.admit(performance.now(), Math.random);
    const body = outcome === 'answered' ? content : '';
    const headers = { 'content-type': type, 'content-length': Buffer.byteLength(body) };
    const send = (): void => void response.writeHead(STATUSES[outcome], headers).end(body);
    if (delayMs === 0) send();
    else setTimeout(send, delayMs).unref();
    return outcome;
  }
}
