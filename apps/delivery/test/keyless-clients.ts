import fc from 'fast-check';
import { operationsOf } from '../../../test/openapi';
import { cueOf } from '../../../test/support/test-channel';

const choice = fc.noBias(fc.nat());
const choices = fc.array(choice, { minLength: 40, maxLength: 40 });

/**
 * Clients with no key, who call every keyless route of the API document with real and made-up values, and follow the
 * URLs that they are given. They know everything about a channel but its keys and its other viewers' sessions.
 */
export class KeylessClients {
  /** The routes that have answered with a success. */
  succeeded = new Set();
  sessions = [];
  links = new Set();

  constructor(api, broadcast, adBreakIds) {
    Object.assign(this, { api, broadcast, adBreakIds });
  }

  /** Reads the keyless routes from the API document, and opens the sessions that the clients will use. */
  async prepare() {
    const operations = operationsOf(await this.api.ok('GET', '/openapi.json'));
    this.operations = operations.filter(({ security }) => security.length === 0);
    for (const reporting of ['client', 'server'])
      this.sessions.push((await this.broadcast.open({ reporting })).sessionId);
    const stream = `/ssai/pods/api/v1/network/net/custom_asset/${this.broadcast.settings.customAssetKey}/stream`;
    this.sessions.push((await this.api.request('POST', stream, { key: null })).json.stream_id);
  }

  /** Calls each route `times` times, in an order and with values that follow from the seed. */
  async play(seed, times) {
    const all = Array.from({ length: times }, () => this.operations).flat();
    const [order] = fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed, numRuns: 1 });
    const draws = fc.sample(choices, { seed, numRuns: order.length });
    const next = order.entries();
    const client = async () => {
      for (const [index, operation] of next) await this.call(operation, draws[index]);
    };
    await Promise.all([client(), client(), client(), client()]);
  }

  async call({ name, method, path }, draw) {
    const pick = (values) => values[draw.pop() % values.length];
    const values = this.valuesFor(path);
    const filled = path.replace(/\{(\w+)\}/g, (_, parameter) => pick(values[parameter] ?? ['0', 'x']));
    const pattern = new RegExp(`${path.replace(/\{\w+\}/g, '[^/]+')}(\\?|$)`);
    const given = [...this.links].filter((link) => pattern.test(link));
    const query = {
      stream_id: pick(values.sessionId),
      session: pick(values.sessionId),
      ad_break_id: pick(this.adBreakIds),
      pd: pick(['1000', '3000', '7000', '3600000']),
      scte35: pick(['', 'AAAA', cueOf(3_600, 99)]),
      cust_params: 'team=stranger',
      ...pick([{}, {}, {}, { 'auth-token': `exp=9999999999~hmac=${'0'.repeat(64)}` }]),
    };
    const url = given.length > 0 && pick([true, true, false]) ? pick(given) : `${filled}?${new URLSearchParams(query)}`;
    const body = method === 'POST' ? pick([undefined, {}, { params: { team: 'stranger' } }]) : undefined;
    const verb = method === 'GET' ? pick([method, method, method, method, 'HEAD', 'OPTIONS']) : method;
    const answer = await this.api.request(verb, url, { key: null, body });
    if (answer.status < 400 && verb === method) this.succeeded.add(name);

    const found = `${answer.headers.get('location')} ${answer.text}`.match(/http:\/\/[^\s"<\]\\]+/g) ?? [];
    const ours = found.filter((link) => link.startsWith(`${this.api.url}/`) && !path.match(/^\/(docs|openapi)/));
    for (const link of ours) this.links.add(link);
    // A careless player reports an ad as soon as it has it.
    const impression = ours.find((link) => link.endsWith('/impression'));
    if (impression) await this.api.request('GET', impression, { key: null });
  }

  valuesFor(path) {
    const { assetKey } = this.broadcast.channel;
    const sessionId = [...this.sessions, ...this.sessions, 'none', '1-zzz-AAAAAAAAAAAAAAAAAAAAAA'];
    const podFiles = path.includes('/hls/') ? this.adBreakIds.map((id) => `${id}.m3u8`).concat('1.m3u8') : ['0.ts'];
    return {
      network: ['net'],
      assetKey: [assetKey],
      customAssetKey: [this.broadcast.settings.customAssetKey],
      sessionId,
      streamId: sessionId,
      adBreakId: [...this.adBreakIds, 'current'],
      by: ['ad_break_id', 'ad_break_id', 'ad_break_id', 'pod'],
      name: [...this.adBreakIds, '1'],
      kind: ['ad', 'slate'],
      index: ['0'],
      profile: ['tiny'],
      path: ['index.m3u8'],
      file: path.startsWith('/linear') ? podFiles : ['index.m3u8'],
    };
  }
}
