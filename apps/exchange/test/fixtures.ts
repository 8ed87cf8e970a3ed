import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { vastOf } from '../../../test/support/ads';
import type { ApiClient } from '../../../test/support/api-client';
import type { Partner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';

export const requestOf = ({ body, headers }) =>
  JSON.parse(String(headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body));

export const videoImp = (video = {}, imp = {}) => ({ id: '1', video: { mimes: ['video/mp4'], ...video }, ...imp });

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

  /** The settings of a bidder that answers with these bids, each on the first imp unless it says otherwise. */
  bidder(id: string, bids, { response = {}, ...settings } = {}) {
    this.on(`bid/${id}`, (call) => {
      const request = requestOf(call);
      const listed = typeof bids === 'function' ? bids(request) : bids;
      const bid = listed.map((each) => ({ impid: request.imp[0].id, ...each }));
      return { id: request.id, seatbid: [{ seat: `seat-${id}`, bid }], ...response };
    });
    return { id, url: `${this.url}/bid/${id}`, timeout: '10s', ...settings };
  }

  /** A bid with inline VAST and all three notices. */
  bid(name: string, price: unknown, { seconds = 15, ...more } = {}) {
    const query = `ad=${name}&price=\${AUCTION_PRICE}&loss=\${AUCTION_LOSS}&cur=\${AUCTION_CURRENCY}`;
    const [nurl, burl, lurl] = ['win', 'bill', 'loss'].map((kind) => `${this.url}/${kind}?${query}`);
    return { id: name, crid: name, price, adm: vastOf({ id: name, seconds }), nurl, burl, lurl, ...more };
  }

  requests(bidderId: string) {
    return this.calls(`bid/${bidderId}`).map(requestOf);
  }

  /** Waits until the notices of a kind are just these, as `ad=value`. */
  expectNotices(kind: 'win' | 'bill' | 'loss', expected: string[]) {
    const field = kind === 'loss' ? 'loss' : 'price';
    const seen = () => this.calls(kind).map(({ query }) => `${query.get('ad')}=${query.get(field)}`);
    return eventually(() => expect(seen().sort()).toEqual(expected.toSorted()), 45_000);
  }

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

  /** Gives the id of a break, which with no `inMs` is decided at once. */
  async announce(seconds = 30, inMs?: number) {
    const adBreakId = `b${randomBytes(4).toString('hex')}`;
    await this.api.ok('POST', `/v1/adBreak/networks/${this.network}/assets/tv/adBreaks?adBreakId=${adBreakId}`, {
      expectedDuration: `${seconds}s`,
      expectedStartTime: inMs && new Date(Date.now() + inMs).toISOString(),
    });
    return adBreakId;
  }

  /** One viewer's pod, asked for before prefetch would begin. */
  async play({ session = {}, seconds = 30, inMs = 100_000 } = {}) {
    const { sessionId } = await this.api.ok('POST', `${this.channel}/sessions`, session);
    const adBreakId = await this.announce(seconds, inMs);
    const pod = `/v1/sessions/${sessionId}/breaks/${adBreakId}`;
    const { text: vast } = await this.api.request('GET', `${pod}/vast`);
    const { candidates, sources } = await eventually(() => this.api.ok('GET', `${pod}/explanation`));
    const reasons = Object.fromEntries(candidates.map(({ creativeId, reason }) => [creativeId, reason]));
    return { sessionId, adBreakId, vast, reasons, sources };
  }

  /** One viewer's pod for a 30 s break, decided ahead. Gives the means to ask for its VAST. */
  async prefetch() {
    const { sessionId } = await this.api.ok('POST', `${this.channel}/sessions`, {});
    const pod = `/v1/sessions/${sessionId}/breaks/${await this.announce()}`;
    await eventually(() => this.api.ok('GET', `${pod}/explanation`));
    return async () => (await this.api.request('GET', `${pod}/vast`)).text;
  }

  async key(role: string, assetKey?: string): Promise<string> {
    return (await this.api.ok('POST', `${this.path}/keys`, { role, assetKey })).key;
  }

  /** Makes the key with which `sell` calls. */
  async admitSupplier(assetKey?: string) {
    return (this.supplyKey = await this.key('supply', assetKey));
  }

  /** A supply partner's request. Bytes go as they are. */
  sell(request = {}, headers = {}) {
    const body = Buffer.isBuffer(request) ? request : { id: 'theirs', tmax: 10_000, imp: [videoImp()], ...request };
    return this.api.request('POST', '/openrtb2/auction', { key: this.supplyKey, body, headers });
  }

  /** Calls one of our notice URLs as a supply partner would, and gives the status. */
  async notify(url: string, value: unknown) {
    const filled = url.replace(/\$\{AUCTION_\w+\}/, String(value));
    return (await this.api.request('GET', filled, { key: null })).status;
  }

  read(route: string) {
    return this.api.ok('GET', `${this.path}/exchange/${route}`);
  }

  expectBidders(expected) {
    return eventually(async () => expect((await this.read('bidders')).bidders).toMatchObject(expected));
  }
}
