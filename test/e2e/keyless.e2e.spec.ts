import { readFileSync } from 'node:fs';
import { signAuthToken } from '#formats/hls';
import { Database } from '#platform/database';
import { DeliveryFixture } from '../../apps/delivery/test/delivery-fixture';
import { bidsIn, Market } from '../../apps/exchange/test/fixtures';
import { operationsOf } from '../openapi';
import { adsIn, beaconOf, titlesIn } from '../support/ads';
import { describeWithFfmpeg } from '../support/ffmpeg';
import { projectPath } from '../support/project';
import { eventually } from '../support/wait';

const SESSIONS_A_MINUTE = 3;
const HMAC_KEY = 'the key of these channels';

describeWithFfmpeg('routes that need no key', () => {
  const fixture = new DeliveryFixture();
  let breakwater, database, keyless;

  beforeAll(async () => {
    const env = { BREAKWATER_TRUSTED_PROXIES: '127.0.0.1', BREAKWATER_ADDRESS_SESSION_LIMIT: `${SESSIONS_A_MINUTE}` };
    await fixture.start({ env });
    ({ breakwater } = fixture);
    database = new Database(breakwater.databaseUrl, 2);
    const operations = operationsOf(await breakwater.ok('GET', '/openapi.json'));
    keyless = operations.filter(({ access }) => access === 'player' || access === 'public');
  });
  afterAll(async () => {
    await database?.close();
    await fixture.stop();
  });

  /** Calls a route with no key. The tests act as a trusted proxy, so `from` is the client's address. */
  const call = (method, path, { from = undefined, body = undefined, headers = {} } = {}) =>
    breakwater.request(method, path, {
      key: null,
      body,
      headers: { ...(from && { 'x-forwarded-for': from }), ...headers },
    });

  let broadcasts = 0;
  async function broadcastWith(settings = {}) {
    const customAssetKey = `keyless-${++broadcasts}`;
    const broadcast = await fixture.createBroadcast({
      warm: false,
      settings: { customAssetKey, hmacKey: HMAC_KEY, ...settings },
    });
    const { path, assetKey } = broadcast.channel;
    const openers = [
      ['POST', `${path}/sessions?`],
      ['GET', `${path}/vast?`],
      ['GET', `${path}/vmap?`],
      ['GET', `${path}/schedule?`],
      ['GET', `/v1/session/net/${assetKey}/index.m3u8?`],
      ['POST', `/v1/session/net/${assetKey}/index.m3u8?`],
      ['POST', `/ssai/pods/api/v1/network/net/custom_asset/${customAssetKey}/stream?`],
      ['GET', `/v1/master/net/${assetKey}/index.m3u8?`],
    ];
    const exp = Math.round(Date.now() / 1000) + 600;
    const token = (fields) => encodeURIComponent(signAuthToken(HMAC_KEY, { event: assetKey, exp, ...fields }));
    const addresses = async () => {
      const rows = await database.query(
        `SELECT viewer->'device'->>'ip' AS ip FROM sessions JOIN channels ON channels.id = channel_id WHERE asset_key = $1`,
        [assetKey],
      );
      return rows.map(({ ip }) => ip);
    };
    return Object.assign(broadcast, { openers, token, addresses });
  }

  /** Opens a session through one of the routes, stating the viewer's `ip` in the way that the route expects. */
  function open([method, path], ip, from, more = '') {
    const body = path.endsWith('/sessions?') ? { device: { ip } } : undefined;
    return call(method, `${path}ip=${ip}&ads.ip=${ip}${more}`, { from, body });
  }

  /** Sends HEAD to each URL in turn, and returns those whose status is `lowest` or above. */
  async function headStatusesFrom(lowest, urls) {
    const found = [];
    for (const url of urls) {
      const { status } = await call('HEAD', url);
      if (status >= lowest) found.push({ url, status });
    }
    return found;
  }

  async function rowCounts() {
    const tables = [
      'sessions',
      'decisions',
      'given_pods',
      'campaign_reservations',
      'hls_viewers',
      'hls_verifications',
      'raw_events',
      'sales',
      'ad_breaks',
      'dead_letters',
    ];
    const [counts] = await database.query(
      `SELECT ${tables.map((name) => `(SELECT count(*)::int FROM ${name}) AS ${name}`)}`,
    );
    return counts;
  }

  /** Sets up a viewer whose playlist has a break that is not yet decided. `urlOf` builds each route's URL for them. */
  async function viewerBeforeABreak() {
    const broadcast = await broadcastWith({
      schedule: { breaks: [{ id: 'pre', timeOffset: 'start' }] },
      twitter: { ownerId: '1' },
    });
    const { sessionId, manifestUrl } = await broadcast.open();
    const [playlist] = await broadcast.renditions(manifestUrl);
    await breakwater.ok('DELETE', `/v1/sessions/${sessionId}`);
    await broadcast.channel.announce('later', 3_600_000);
    broadcast.mark(3, 4);
    await broadcast.advance(6);
    const shared = `/v1/interstitials/net/${broadcast.channel.assetKey}/${playlist.split('/').at(-1)}`;
    const breakKey = await eventually(async () => /breaks\/(\d+)\/assets/.exec((await fixture.get(shared)).text)[1]);
    const values = {
      ...{ network: 'net', assetKey: broadcast.channel.assetKey, customAssetKey: broadcast.settings.customAssetKey },
      ...{ sessionId, streamId: sessionId, adBreakId: 'roll:pre', breakKey, by: 'ad_break_id', name: 'later' },
      ...{ profile: 'tiny', path: 'index.m3u8', file: playlist.split('/').at(-1) },
    };
    const urlOf = ({ path }, changes = {}) => {
      const file = { seg: '0.ts', adv: '0.ts', hls: 'later.m3u8' }[path.split('/')[4]];
      const all = { ...values, ...(file && { file }), ...changes };
      const query = path.startsWith('/linear/') ? `stream_id=${sessionId}&pd=4000&ad_break_id=later` : 'forcetav=true';
      return `${path.replace(/\{(\w+)\}/g, (_all, name) => all[name] ?? '1')}?${query}`;
    };
    return { broadcast, sessionId, playlist, urlOf };
  }

  it('are all in the table of the docs, which names no other', () => {
    const page = readFileSync(projectPath('docs/reference/keyless-routes.md'), 'utf8');
    const cells = page.split('\n').flatMap((line) => (line.startsWith('| ') ? line.split('|')[1] : []));
    const listed = [...cells.join().matchAll(/`([A-Z, ]+) (\/[^`]*)`/g)].flatMap(([, methods, path]) =>
      methods.split(', ').map((method) => `${method} ${path}`),
    );
    expect(listed.sort()).toEqual(keyless.map(({ name }) => name).sort());
  });

  it('decide and record nothing for HEAD, and answer it from what is stored', async () => {
    const { broadcast, sessionId, playlist, urlOf } = await viewerBeforeABreak();
    const market = new Market(breakwater, fixture.partner);
    await market.put({});
    await market.campaign('goal', 20, { impressionGoal: 20 });
    await market.createSupplyKey();
    const [bid] = await eventually(async () => {
      const bids = bidsIn(await market.sell());
      expect(bids).toHaveLength(1);
      return bids;
    });
    const [ad] = adsIn((await call('GET', `${market.channel}/vast`)).text);
    await eventually(async () => expect((await rowCounts()).given_pods).toBe(1));

    const before = await rowCounts();
    const wanted = [
      ...[
        `${market.channel}/vast`,
        playlist,
        `/v1/sessions/${sessionId}/breaks/later/vast`,
        beaconOf(ad, 'impression'),
      ],
      ...[bid.nurl, bid.burl, bid.lurl].map((url) => url.replace(/\$\{\w+\}/, '5')),
    ];
    const all = keyless.filter(({ method }) => method === 'GET').map((operation) => urlOf(operation));
    expect(await headStatusesFrom(300, wanted)).toEqual([]);
    expect(await headStatusesFrom(500, all)).toEqual([]);

    // Once this GET's event is stored, anything that the HEAD requests had written would be stored too.
    await call('GET', beaconOf(ad, 'start'));
    await eventually(async () => expect(await rowCounts()).toEqual({ ...before, raw_events: before.raw_events + 1 }));
    expect(broadcast.calls('/vast')).toEqual([]);
    await broadcast.atEdge(playlist);
    expect(broadcast.calls('/vast')).toHaveLength(1);

    expect((await call('HEAD', playlist)).headers.get('content-type')).toBe('application/vnd.apple.mpegurl');
    const guarded = await broadcastWith({ requireSessionToken: true });
    expect((await call('HEAD', '/v1/networks/net/channels/unknown/vast')).status).toBe(404);
    expect((await call('HEAD', '/v1/sessions/unknown/vmap')).status).toBe(404);
    expect((await call('HEAD', `${guarded.channel.path}/vast`)).status).toBe(401);
  });

  it('answer bad paths, queries and bodies without an internal error', async () => {
    const { urlOf } = await viewerBeforeABreak();
    const texts = [
      '%00',
      '%ff',
      '%ED%A0%80',
      '%F0%9F%92%A5',
      '%0d%0a',
      '__proto__',
      '-1',
      '9'.repeat(30),
      'x'.repeat(3_000),
    ];
    const bodies = ['[', 'null', '{"params":{"a":"\\ud800"}}', '{"device":[]}', Buffer.from([0xff, 0xfe, 0x00])];
    const faults = [];
    for (const operation of keyless.filter(({ method }) => method !== 'DELETE')) {
      const inPath = [...operation.path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
      const declared = (operation.parameters ?? []).filter((each) => each.in === 'query').map(({ name }) => name);
      const inQuery = [...declared, 'ads.ifa', 'ua', 'session', 'aws.sessionId', '_HLS_primary_id'];
      const requests = texts.flatMap((text) => [
        ...inPath.map((name) => ({ url: urlOf(operation, { [name]: text }) })),
        { url: `${urlOf(operation)}&${text}=${text}` },
        ...(operation.access === 'player'
          ? inQuery.map((name) => ({ url: `${urlOf(operation)}&${name}=${text}` }))
          : []),
      ]);
      if (operation.method === 'POST') requests.push(...bodies.map((body) => ({ url: urlOf(operation), body })));
      await Promise.all(
        requests.map(async ({ url, body }) => {
          const { status, headers } = await call(operation.method, url, { body });
          // A 503 is allowed, since a busy machine causes those.
          if (status === 500 || headers.get('x-breakwater-degraded') === 'error') faults.push(url.slice(0, 300));
        }),
      );
    }
    expect(faults).toEqual([]);
    expect((await rowCounts()).dead_letters).toBe(0);
  });

  it('store no session for a request that they refuse', async () => {
    const broadcast = await broadcastWith();
    const name = `net/${broadcast.channel.assetKey}`;
    for (const [url, status, cause] of [
      [`/v1/master/${name}/index.m3u8?ads.ip=192.0.2.1&ads.ipv6=2001:db8::1`, 400, 'ip: is given twice'],
      [`/v1/master/${name}/index.m3u8?ads.gdpr=maybe`, 400, 'gdpr: must be'],
      [`/v1/interstitials/${name}/breaks/77/assets.json`, 404, 'no such interstitial'],
      [`${broadcast.channel.path}/schedule?position=soon`, 400, 'position: must be a time'],
    ]) {
      expect((await call('GET', url)).json.error).toMatchObject({
        code: status,
        message: expect.stringContaining(cause),
      });
    }
    expect(await broadcast.addresses()).toEqual([]);
  });

  it("limit each subscriber's new sessions on every route that opens one, but not a trusted caller's", async () => {
    const broadcast = await broadcastWith({ trustedCallers: ['203.0.113.0/28'] });
    const flood = (opener, from) =>
      Promise.all(Array.from({ length: 12 }, (_, n) => open(opener, '192.0.2.1', from(n))));
    let accepted = 0;
    for (const [index, opener] of broadcast.openers.entries()) {
      const answers = await flood(opener, (n) => `2001:db8:0:${index}::${n + 1}`);
      const refused = answers.filter(({ status }) => status === 429);
      expect({
        opener,
        someRefused: refused.length > 0,
        limitAllowed: refused.length <= 12 - SESSIONS_A_MINUTE,
      }).toEqual({ opener, someRefused: true, limitAllowed: true });
      expect(refused[0].headers.get('retry-after')).toBe('1');
      accepted += 12 - refused.length;
    }
    expect(await broadcast.addresses()).toHaveLength(accepted);
    expect((await flood(broadcast.openers[0], () => '203.0.113.5')).map(({ status }) => status)).toEqual(
      Array(12).fill(201),
    );
  });

  it('count each roll that is decided against that limit, and no repeat of one', async () => {
    const { channel } = await broadcastWith({
      schedule: { breaks: [{ id: 'm', startTimeMs: 60_000, repeatAfter: '1m' }] },
    });
    const session = await channel.openSession();
    const ask = async (n) =>
      (await call('GET', `/v1/sessions/${session}/breaks/roll:m:${n}/vast`, { from: '192.0.2.50' })).status;
    expect(await ask(99)).toBe(200);
    expect(await Promise.all(Array.from({ length: 12 }, (_, n) => ask(n + 1)))).toContain(429);
    expect(await ask(99)).toBe(200);
  });

  it('believe a stated address from anyone, until the channel lists its trusted callers', async () => {
    const [unset, listed, strangers] = await Promise.all(
      [{}, { trustedCallers: ['203.0.113.9'] }, { trustedCallers: [] }].map(broadcastWith),
    );
    const callers = strangers.openers.map((_, index) => `198.51.100.${index + 1}`);
    for (const [index, from] of callers.entries()) {
      await open(unset.openers[index], '192.0.2.7', from);
      await open(listed.openers[index], '192.0.2.7', '203.0.113.9');
      const { json } = await open(strangers.openers[index], '192.0.2.7', from);
      if (json?.session_update_url) await call('POST', json.session_update_url, { from, body: 'ip=192.0.2.8' });
    }
    for (const broadcast of [unset, listed])
      expect(await broadcast.addresses()).toEqual(callers.map(() => '192.0.2.7'));
    expect((await strangers.addresses()).sort()).toEqual(callers);
  });

  it("give one session and one tag's pod for a token that is tied to a viewer, however it is replayed", async () => {
    const broadcast = await broadcastWith({ sessionTokenScope: 'viewer' });
    const [, tag] = broadcast.openers;
    const replay = (opener, n, viewer = 'one') =>
      open(opener, `192.0.2.${n}`, undefined, `&auth-token=${broadcast.token({ viewer })}`);
    const pods = await Promise.all(Array.from({ length: 40 }, (_, n) => replay(tag, n)));
    pods.push(await replay(tag, 41));
    expect(titlesIn(pods[0].text)).toEqual(['red', 'blue']);
    expect(new Set(pods.map(({ text }) => beaconOf(adsIn(text)[0], 'impression'))).size).toBe(1);
    for (const opener of broadcast.openers) expect((await replay(opener, 42)).status).toBeLessThan(300);
    expect(broadcast.calls('/vast')).toHaveLength(1);
    expect(await broadcast.addresses()).toHaveLength(1);

    await replay(tag, 43, 'two');
    expect(await broadcast.addresses()).toHaveLength(2);
    const untied = await replay(tag, 44, '');
    expect(untied.json.error).toMatchObject({ code: 401, message: expect.stringContaining('a viewer field') });
  });

  it('do not let requests that a bidder refuses for their size back it off for other viewers', async () => {
    const market = new Market(breakwater, fixture.partner);
    await market.put({ bidders: [market.bidder('strict', [])] });
    market.on('bid/strict', ({ body }, response) => response.writeHead(body.length > 4_000 ? 413 : 204).end());
    for (let n = 0; n < 25; n++) await call('GET', `${market.channel}/vast?givn=${'n'.repeat(8_000)}`);
    await call('GET', `${market.channel}/vast`);
    expect(market.calls('bid/strict')).toHaveLength(26);
  });

  it("reserve a place in a campaign's goal for little longer than its ad, however much time or notice is asked for", async () => {
    const market = new Market(breakwater, fixture.partner);
    await market.put({});
    await market.campaign('held', 20, { impressionGoal: 20 });
    await eventually(async () =>
      expect(adsIn((await call('GET', `${market.channel}/vast?duration=1h`)).text)).toHaveLength(1),
    );
    expect(adsIn((await market.play({ inMs: 45 * 60_000 })).vast)).toHaveLength(1);
    const reservations = await database.query(
      `SELECT release_at < now() + '46 s' AS "isShort" FROM campaign_reservations
       JOIN campaigns ON key = campaign_key WHERE id = 'held' AND state = 'held'`,
    );
    expect(reservations).toEqual([{ isShort: true }, { isShort: true }]);
  });
});
