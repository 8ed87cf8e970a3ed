import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { adsIn, beaconOf, vastOf } from '../../../test/support/ads';
import type { ApiClient } from '../../../test/support/api-client';
import type { Partner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';

/** Parses the bid request that a simulated bidder received. */
export const requestOf = ({ body, headers }) =>
  JSON.parse(String(headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body));

export const videoImp = (video = {}, imp = {}) => ({ id: '1', video: { mimes: ['video/mp4'], ...video }, ...imp });

/** Returns the bids in our answer to a supply partner. A 204 has none. */
export const bidsIn = (answer) => answer.json?.seatbid.flatMap(({ bid }) => bid) ?? [];

/** A network of a test's own, with one channel, `tv`, and simulated bidders. */
export class Market {
  readonly network = `n${randomBytes(4).toString('hex')}`;
  readonly path = `/v1/networks/${this.network}`;
  readonly channel = `${this.path}/channels/tv`;
  readonly url: string;
  private supplyKey?: string;

  constructor(
    private readonly api: ApiClient,
    private readonly partner: Partner,
  ) {
    this.url = `${partner.url}/${this.network}`;
  }

  on(path: string, responder) {
    this.partner.on(`/${this.network}/${path}`, responder);
  }

  calls(path: string) {
    return this.partner.calls(`/${this.network}/${path}`);
  }

  /** Simulates a bidder and returns its settings. Each of its bids is on the first imp unless it says otherwise. */
  bidder(id: string, bids, { response = {}, ...settings } = {}) {
    this.on(`bid/${id}`, (call) => {
      const request = requestOf(call);
      const listed = typeof bids === 'function' ? bids(request) : bids;
      const bid = listed.map((each) => ({ impid: request.imp[0].id, ...each }));
      return { id: request.id, seatbid: [{ seat: `seat-${id}`, bid }], ...response };
    });
    return { id, url: `${this.url}/bid/${id}`, timeout: '10s', ...settings };
  }

  /** Builds a bid with inline VAST and URLs for its win, billing and loss notices. */
  bid(name: string, price: unknown, { seconds = 15, ...more } = {}) {
    const query = `ad=${name}&price=\${AUCTION_PRICE}&loss=\${AUCTION_LOSS}&cur=\${AUCTION_CURRENCY}`;
    const [nurl, burl, lurl] = ['win', 'bill', 'loss'].map((kind) => `${this.url}/${kind}?${query}`);
    return { id: name, crid: name, price, adm: vastOf({ id: name, seconds }), nurl, burl, lurl, ...more };
  }

  /** Returns the bid requests that a simulated bidder has received. */
  requests(bidderId: string) {
    return this.calls(`bid/${bidderId}`).map(requestOf);
  }

  /** Waits until bidders have received exactly these bid notices of a kind, each as `ad=price` or `ad=lossCode`. */
  expectNotices(kind: 'win' | 'bill' | 'loss', expected: string[]) {
    const field = kind === 'loss' ? 'loss' : 'price';
    const seen = () => this.calls(kind).map(({ query }) => `${query.get('ad')}=${query.get(field)}`);
    return eventually(() => expect(seen().sort()).toEqual(expected.toSorted()), 45_000);
  }

  /** Creates the channel, or replaces its settings. */
  put(settings) {
    return this.api.ok('PUT', this.channel, {
      justInTimeDeadline: '10s',
      prefetch: { margin: '0s' },
      ...settings,
    });
  }

  rates(rates) {
    return this.api.ok('PUT', `${this.path}/exchange/rates`, { rates });
  }

  campaign(id: string, cpm: number, { seconds = 15, creative = {}, ...more } = {}) {
    const creatives = [{ mediaFiles: [`https://cdn.example/${id}.mp4`], duration: `${seconds}s`, ...creative }];
    return this.api.ok('PUT', `${this.path}/campaigns/${id}`, { cpm, creatives, ...more });
  }

  /** Announces a break and returns its id. Without `inMs`, its pods are decided at once. */
  async announce(seconds = 30, inMs?: number) {
    const adBreakId = `b${randomBytes(4).toString('hex')}`;
    await this.api.ok('POST', `/v1/adBreak/networks/${this.network}/assets/tv/adBreaks?adBreakId=${adBreakId}`, {
      expectedDuration: `${seconds}s`,
      expectedStartTime: inMs && new Date(Date.now() + inMs).toISOString(),
    });
    return adBreakId;
  }

  /** Asks for one viewer's pod before prefetch would begin, and returns it with the fate of each candidate. */
  async play({ session = {}, seconds = 30, inMs = 100_000 } = {}) {
    const { sessionId } = await this.api.ok('POST', `${this.channel}/sessions`, session);
    const adBreakId = await this.announce(seconds, inMs);
    const pod = `/v1/sessions/${sessionId}/breaks/${adBreakId}`;
    const { text: vast } = await this.api.request('GET', `${pod}/vast`);
    const { candidates, sources } = await eventually(() => this.api.ok('GET', `${pod}/explanation`));
    const reasons = Object.fromEntries(candidates.map(({ creativeId, reason }) => [creativeId, reason]));
    return { sessionId, adBreakId, vast, reasons, sources };
  }

  /** Has one viewer's pod for a 30 s break prefetched, and returns a function that asks for its VAST. */
  async prefetch() {
    const { sessionId } = await this.api.ok('POST', `${this.channel}/sessions`, {});
    const pod = `/v1/sessions/${sessionId}/breaks/${await this.announce()}`;
    await eventually(() => this.api.ok('GET', `${pod}/explanation`));
    return async () => (await this.api.request('GET', `${pod}/vast`)).text;
  }

  /** Calls the impression beacon of each ad in a pod, as a player would. */
  showAds(vast: string) {
    return Promise.all(adsIn(vast).map((ad) => this.api.ok('GET', beaconOf(ad, 'impression'))));
  }

  async key(role: string, assetKey?: string): Promise<string> {
    return (await this.api.ok('POST', `${this.path}/keys`, { role, assetKey })).key;
  }

  /** Makes the key with which `sell` calls. */
  async createSupplyKey(assetKey?: string) {
    return (this.supplyKey = await this.key('supply', assetKey));
  }

  /** Sends us a bid request as a supply partner would. A buffer is sent as it is. */
  sell(request = {}, headers = {}) {
    const body = Buffer.isBuffer(request) ? request : { id: 'theirs', tmax: 10_000, imp: [videoImp()], ...request };
    return this.api.request('POST', '/openrtb2/auction', { key: this.supplyKey, body, headers });
  }

  /** Calls one of our notice URLs as a supply partner would, and returns the status. */
  async notify(url: string, value: unknown) {
    const filled = url.replace(/\$\{AUCTION_\w+\}/, String(value));
    return (await this.api.request('GET', filled, { key: null })).status;
  }

  /** Reads one of the network's routes under `/exchange`. */
  read(route: string) {
    return this.api.ok('GET', `${this.path}/exchange/${route}`);
  }

  /** Waits until the report on bidders matches. */
  expectBidders(expected) {
    return eventually(async () => expect((await this.read('bidders')).bidders).toMatchObject(expected));
  }
}
