import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { linearOf, VAST_VERSIONS } from '#formats/vast';
import { adsIn, beaconOf, titlesIn, vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { describeWithCorpus } from '../../../test/support/describe-if';
import { freePort, listenOnLoopback, startPartner } from '../../../test/support/loopback';
import { SAMPLE_14_2, TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { vastSchemaErrors } from '../../../test/support/xsd';

let breakwater, partner, outsider;
beforeAll(async () => {
  [partner, outsider] = await Promise.all([startPartner(), startPartner()]);
  breakwater = await startBreakwater({ env: { BREAKWATER_ALLOW_HOSTS: `127.0.0.1:${partner.port}` } });
});
afterAll(() => Promise.all([breakwater.stop(), partner.close(), outsider.close()]));

let servers = 0;
/** An ad server with a path of its own. */
function adServer(answer, settings = {}, query = '') {
  const path = `/server-${++servers}/`;
  partner.on(path, typeof answer === 'function' ? answer : () => answer);
  const server = { id: `s${servers}`, url: `${partner.url}${path}${query}`, cpm: 10, timeout: '10s', ...settings };
  return Object.defineProperty(server, 'calls', { value: () => partner.calls(path) });
}

/** Decides one viewer's pod just in time, for a break whose window is far off. */
async function decide(settings, { session = {}, adBreak = {} } = {}) {
  const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', ...settings });
  const sessionId = await channel.openSession(session);
  await channel.announce('b', 3_600_000, adBreak);
  const vast = await channel.vast(sessionId, 'b');
  const explanation = await channel.explanation(sessionId, 'b');
  const reasons = Object.fromEntries(explanation.candidates.map((each) => [each.creativeId, each.reason]));
  return { channel, sessionId, vast, titles: titlesIn(vast), explanation, reasons };
}

describe('the competition', () => {
  it('takes the best-paying pod that fits, and explains every loser', async () => {
    const first = adServer(
      vastOf({ id: 'long', seconds: 30, cpm: 30 }, { id: 'cheap', cpm: 1 }, { id: 'huge', seconds: 60, cpm: 99 }),
    );
    const second = adServer(vastOf({ id: 'priced', cpm: 19 }, { id: 'unpriced' }), { cpm: 12 });
    const { titles, reasons, explanation, vast } = await decide({ floorCpm: 2, adServers: [first, second] });
    expect(titles).toEqual(['priced', 'unpriced']);
    expect(reasons).toEqual({ priced: 'won', unpriced: 'won', long: 'outbid', cheap: 'below_floor', huge: 'too_long' });
    expect(explanation).toMatchObject({
      proved: true,
      timing: 'justInTime',
      pod: [{ priceMicros: 19_000 }, { priceMicros: 12_000 }],
      sources: [0, 1].map(() => ({ outcome: 'ok', latencyMs: expect.any(Number) })),
    });
    expect(vast).not.toContain('Pricing');
  });

  it('puts priority before money, and keeps rivals apart', async () => {
    const car = (id, cpm) => ({
      id,
      cpm,
      more: { categories: [{ code: 'IAB2', authority: 'https://iabtechlab.com' }] },
    });
    const sponsor = adServer(vastOf(car('sponsor', 1)), { priority: 1 });
    const { titles, reasons } = await decide({
      adServers: [sponsor, adServer(vastOf(car('rival', 50), { id: 'soap', cpm: 5 }))],
    });
    expect(titles).toEqual(['sponsor', 'soap']);
    expect(reasons.rival).toBe('category_clash');
  });

  it('keeps a sequenced pod whole and in order when the source says so', async () => {
    const pod = vastOf(
      { id: 'tenth', cpm: 30, more: { sequence: 10 } },
      { id: 'second', cpm: 1, more: { sequence: 2 } },
    );
    const rival = () => adServer(vastOf({ id: 'rival', cpm: 20 }));
    expect((await decide({ adServers: [adServer(pod, { keepPods: true }), rival()] })).titles).toEqual([
      'second',
      'tenth',
    ]);
    expect((await decide({ adServers: [adServer(pod), rival()] })).titles).toEqual(['tenth', 'rival']);
  });

  it("gives a server's ads only the place that it names, and a whole pod that end", async () => {
    const pod = vastOf(...[1, 2].map((sequence) => ({ id: `last${sequence}`, cpm: 50, more: { sequence } })));
    const adServers = [
      adServer(pod, { keepPods: true, podPosition: 'last' }),
      adServer(vastOf({ id: 'free', cpm: 20 })),
      adServer(vastOf({ id: 'first', cpm: 2 }, { id: 'second', cpm: 1 }), { podPosition: 'first' }),
    ];
    const { titles, reasons } = await decide({ adServers }, { adBreak: { expectedDuration: '90s' } });
    expect(titles).toEqual(['first', 'free', 'last1', 'last2']);
    expect(reasons.second).toBe('slot_taken');
  });

  it('lets an ad run over by the tolerance and no more', async () => {
    const adServers = [adServer(vastOf({ id: 'near', seconds: 30.03, cpm: 5 }, { id: 'over', seconds: 31, cpm: 50 }))];
    expect((await decide({ adServers })).reasons).toEqual({ near: 'won', over: 'too_long' });
  });

  it("applies the pod template that the break names over the session's, with its bumpers", async () => {
    const bumper = { url: 'https://cdn.example/bumper.mp4', duration: '2s' };
    const { titles, explanation } = await decide(
      {
        adServers: [adServer(vastOf({ id: 'a', seconds: 10, cpm: 9 }, { id: 'b', seconds: 10, cpm: 3 }))],
        podTemplates: { short: { maxAds: 1, openingBumper: bumper, closingBumper: bumper }, other: {} },
      },
      { session: { params: { ptpln: 'other' } }, adBreak: { podTemplateName: 'short' } },
    );
    expect(titles).toEqual(['Bumper', 'a', 'Bumper']);
    expect(explanation.podTemplate).toBe('short');
  });

  it('puts one TrueX ad first, unchanged, with ordinary ads after it', async () => {
    const truex = (id, cpm) => ({ id, cpm, more: { adSystem: 'trueX', description: 'https://config.example/a' } });
    const { vast, titles } = await decide({
      adServers: [adServer(vastOf({ id: 'plain', cpm: 40 }, truex('x1', 30), truex('x2', 20)))],
    });
    expect(titles).toEqual(['x1', 'plain']);
    expect(adsIn(vast)[0]).toMatchObject({ adSystem: 'trueX', description: 'https://config.example/a' });
    expect(vast).toMatch(/\/t\/[\w.-]+\/adFreePod/);
  });

  it('gives a player no ad that it cannot run, and tells the ad server', async () => {
    const trackerUrl = `${partner.url}/unplayable`;
    const ads = vastOf(
      { id: 'webm', cpm: 50, mediaType: 'video/webm', trackerUrl },
      { id: 'vpaid', cpm: 40, mediaType: 'application/javascript', trackerUrl },
      { id: 'mp4', cpm: 1 },
    );
    const session = (device) => ({ session: { device: { mimes: ['video/mp4'], ...device } } });
    const plain = await decide({ adServers: [adServer(ads)] }, session({}));
    expect(plain.reasons).toEqual({ mp4: 'won', webm: 'unplayable', vpaid: 'unplayable' });
    await eventually(() =>
      expect(partner.calls('/unplayable').map(({ query }) => query.get('code'))).toEqual(['403', '403']),
    );
    expect((await decide({ adServers: [adServer(ads)] }, session({ apiFrameworks: ['VPAID'] }))).titles).toEqual([
      'vpaid',
      'mp4',
    ]);
  });
});

describe('what an ad server is told', () => {
  const device = { ua: 'Roku/DVP-12.0', ip: '203.0.113.77', ifa: 'viewer-ifa' };
  const query =
    '?dur=[BREAKMAXDURATION]&ifa=[IFA]&ip=[session.client_ip]&team=[player_params.team]&event=[scte.event_id]&slot=[slot]&iu=old';

  it('fills macros once, overrides parameters, and sends the device and the nonce', async () => {
    const server = adServer(vastOf({ id: 'a' }), { headers: { authorization: 'Bearer partner-secret' } }, query);
    const breakParams = {
      macros: [{ key: 'slot', value: 'half time' }],
      adTagParams: [{ key: 'iu', value: '/1/a&b' }],
    };
    await decide(
      { adServers: [server] },
      {
        session: { device, params: { team: 'red&blue=[IFA]', givn: 'nonce+/=' } },
        adBreak: { breakParams, scte35CueOut: SAMPLE_14_2 },
      },
    );
    const [{ query: sent, headers }] = server.calls();
    expect(Object.fromEntries(sent)).toEqual({
      dur: '30',
      ifa: 'viewer-ifa',
      ip: '203.0.113.77',
      team: 'red&blue=[IFA]',
      event: '1207959695',
      slot: 'half time',
      iu: '/1/a&b',
      givn: 'nonce+/=',
    });
    expect(headers).toMatchObject({
      'x-device-ip': device.ip,
      'x-device-user-agent': device.ua,
      authorization: 'Bearer partner-secret',
    });
  });

  it.each([
    [{ gdpr: 1 }, { gdpr: '1' }],
    [{ us_privacy: '1YYN' }, { us_privacy: '1YYN' }],
    [
      { gdprApplies: true, tcString: 'x' },
      { gdpr: '1', gdpr_consent: 'x' },
    ],
    [{ ccpa: '1YYN' }, { us_privacy: '1YYN' }],
    [{ coppa: true }, { coppa: '1' }],
    [{ lmt: 1 }, { lmt: '1' }],
  ])('forwards %j, withholds the device id and truncates the address', async (privacy, forwarded) => {
    const server = adServer(vastOf({ id: 'a' }), {}, query);
    await decide({ adServers: [server] }, { session: { device, privacy } });
    const [{ query: sent, headers }] = server.calls();
    expect(Object.fromEntries(sent)).toMatchObject({ ...forwarded, ifa: '-1', ip: '203.0.113.0' });
    expect(JSON.stringify(headers)).not.toContain(device.ip);
  });

  it.each([
    [{ params: { rdid: 'viewer-ifa' } }, 'viewer-ifa'],
    [{ params: { rdid: 'viewer-ifa' }, privacy: { coppa: true } }, ''],
    [{ params: { us_privacy: '1YYN' }, device }, ''],
  ])('treats the ids and signals among the params of %j as such', async (session, expected) => {
    const server = adServer(vastOf({ id: 'a' }), {}, '?id=[player_params.rdid]');
    await decide({ adServers: [server] }, { session });
    expect(server.calls()[0].query.get('id')).toBe(expected);
  });

  it('is never a host that a viewer chose', async () => {
    const adServers = [{ id: 'open', url: 'https://${region}.ads.example/vast' }];
    await expect(TestChannel.create(breakwater, { adServers })).rejects.toThrow('no macro in its host');
  });
});

describe('wrappers', () => {
  it("have each level's trackers merged, and do not pass the operator's headers to the next hop", async () => {
    const inner = adServer(vastOf({ id: 'inner' }));
    const outer = adServer(wrapperOf(inner.url), { headers: { authorization: 'secret' } });
    const { vast } = await decide({ adServers: [outer] }, { session: { params: { givn: 'nonce' } } });
    expect(
      adsIn(vast)[0]
        .impressions.map(({ url }) => new URL(url).pathname.split('/')[1])
        .sort(),
    ).toEqual(['impression', 't', 'wrapper-impression']);
    expect(inner.calls()[0].headers.authorization).toBeUndefined();
  });

  it("get the nonce and the privacy signals unless their URL is signed, and never the session's id", async () => {
    const [plain, signed] = ['?s=[session.id]', '?Signature=abc'].map((query) => adServer('', {}, query));
    await decide(
      { adServers: [plain, signed].map(({ url }) => adServer(wrapperOf(url, partner.url))) },
      { session: { params: { givn: 'nonce' }, privacy: { usPrivacy: '1YYN' } } },
    );
    expect(Object.fromEntries(plain.calls()[0].query)).toEqual({ s: '', givn: 'nonce', us_privacy: '1YYN' });
    expect(Object.fromEntries(signed.calls()[0].query)).toEqual({ Signature: 'abc' });
  });

  it('have their error URLs called when the chain ends in no ad', async () => {
    const outer = adServer(wrapperOf(adServer('<VAST version="3.0"/>').url, `${partner.url}/v3`));
    expect((await decide({ adServers: [outer] })).reasons).toEqual({ wrapper: 'no_ad' });
    await eventually(() => expect(partner.calls('/v3').map(({ query }) => query.get('code'))).toEqual(['303']));
  });

  it('are not followed to a private address that is not allowed, though the operator may name one', async () => {
    outsider.on('/', () => vastOf({ id: 'private' }));
    const { titles, explanation } = await decide({
      adServers: [adServer(wrapperOf(`${outsider.url}/wrapped`, outsider.url))],
    });
    expect(titles).toEqual([]);
    expect(explanation.candidates).toMatchObject([{ reason: 'unreachable' }]);
    const own = { id: 'own', url: `${outsider.url}/own`, timeout: '10s' };
    expect((await decide({ adServers: [own] })).titles).toEqual(['private']);
    expect(outsider.calls().map(({ path }) => path)).toEqual(['/own']);
  });
});

it("calls the AdTagURI of an upstream VMAP's break, for the viewer who asks", async () => {
  const tag = adServer(vastOf({ id: 'upstream' }), {}, '?dur=[BREAKMAXDURATION]');
  const upstream = adServer(
    `<VMAP version="1.0"><AdBreak timeOffset="start" breakType="linear" breakId="pre">
     <AdSource><AdTagURI>${tag.url}</AdTagURI></AdSource></AdBreak></VMAP>`,
  );
  const schedule = { vmapUrl: upstream.url, cpm: 7 };
  const channel = await TestChannel.create(breakwater, { schedule, justInTimeDeadline: '10s' });
  const viewer = await channel.openSession({ params: { givn: 'nonce' } });
  expect(titlesIn(await channel.vast(viewer, 'roll:pre'))).toEqual(['upstream']);
  expect(Object.fromEntries(tag.calls()[0].query)).toEqual({ dur: '60', givn: 'nonce' });
  expect((await channel.explanation(viewer, 'roll:pre')).pod).toMatchObject([{ priceMicros: 7_000 }]);
});

describe('a bad ad server costs only its own ads', () => {
  const drip = (_call, response) => {
    const timer = setInterval(() => response.write(' '), 20);
    response.on('close', () => clearInterval(timer));
    return response;
  };

  it.each([
    ['hangs', (_call, response) => response, 'timeout'],
    ['drips', drip, 'timeout'],
    ['answers 500', (_call, response) => response.writeHead(500).end(), 'error'],
    ['sends a web page', '<html><body>Sign in', 'error'],
    ['sends binary junk', Buffer.from([0, 255, 0, 0, 1, 200, 13]), 'error'],
    ['sends too much', `<VAST version="4.2">${' '.repeat(3_000_000)}</VAST>`, 'error'],
    ['nests without end', `<VAST version="4.2">${'<Ad>'.repeat(50_000)}`, 'error'],
    ['has no ads', '', 'empty'],
  ])('when it %s', async (_name, answer, outcome) => {
    const bad = adServer(answer, outcome === 'timeout' ? { timeout: '300ms' } : {});
    const { titles, explanation } = await decide({ adServers: [bad, adServer(vastOf({ id: 'good' }))] });
    expect(titles).toEqual(['good']);
    expect(explanation.sources.find(({ sourceId }) => sourceId === bad.id).outcome).toBe(outcome);
  });

  it('when it is dead, and its URL holds a secret that stays out of answers and logs', async () => {
    const dead = { id: 'dead', url: `http://127.0.0.1:${await freePort()}/vast?key=hunter2`, timeout: '10s' };
    const { vast, explanation } = await decide({ adServers: [dead] });
    expect(titlesIn(vast)).toEqual([]);
    expect(explanation.sources).toMatchObject([{ outcome: 'error' }]);
    expect(JSON.stringify(explanation) + breakwater.output).not.toContain('hunter2');
  });

  it('when it keeps failing, and it is backed off, probed, and used again once it recovers', async () => {
    let hasRecovered = false;
    const flaky = adServer((_call, response) =>
      hasRecovered ? vastOf({ id: 'back' }) : response.writeHead(503).end(),
    );
    const { channel } = await decide({ adServers: [flaky] });
    const ask = async () => titlesIn(await channel.vast(await channel.openSession(), 'b'));
    const health = async () => (await breakwater.ok('GET', `${channel.path}/demand`)).sources[0];
    for (let viewer = 0; viewer < 30; viewer++) await ask();
    expect(flaky.calls().length).toBeLessThan(20);
    expect(await health()).toMatchObject({ status: 'down', lastFailure: { detail: expect.stringContaining('503') } });
    hasRecovered = true;
    await eventually(async () => expect(await ask()).toEqual(['back']));
  });
});

it.each([
  ['a value that it refuses', 'bad'],
  ['a URL too long for it', 'é'.repeat(4_000)],
  ['a URL too long to send', 'é'.repeat(8_000)],
])('does not let viewers back an ad server off for the others, with %s', async (_name, x) => {
  const server = adServer(
    ({ query }, response) => (query.get('x') ? response.writeHead(400).end() : vastOf({ id: 'good' })),
    {},
    '?x=[player_params.x]',
  );
  const { channel } = await decide({ adServers: [server] });
  const [honest, others] = [await channel.openSession(), await channel.openSessions(15, { params: { x } })];
  expect(await Promise.all(others.map(async (id) => titlesIn(await channel.vast(id, 'b')).length))).not.toContain(1);
  expect(titlesIn(await channel.vast(honest, 'b'))).toEqual(['good']);
});

it('asks again when an ad server drops a connection that was kept alive', async () => {
  let calls = 0;
  const answer = (_request, response) => (++calls === 2 ? response.destroy() : response.end(vastOf({ id: 'a' })));
  const server = await listenOnLoopback(createServer({ keepAliveTimeout: 60_000 }, answer));
  try {
    const { channel } = await decide({ adServers: [{ id: 'dropping', url: server.url, timeout: '10s' }] });
    expect(titlesIn(await channel.vast(await channel.openSession(), 'b'))).toEqual(['a']);
    expect(calls).toBe(3);
  } finally {
    await server.close();
  }
});

it('drops a bid that has expired by the time its viewer asks, and plays a spare', async () => {
  partner.on('/bid', ({ body }) => {
    const { id, imp } = JSON.parse(body);
    const bid = { id: 'b', impid: imp[0].id, price: 50, exp: 3, adm: vastOf({ id: 'bid', seconds: 30 }) };
    return { id, seatbid: [{ bid: [bid] }] };
  });
  const channel = await TestChannel.create(breakwater, {
    adServers: [adServer(vastOf({ id: 'spare', seconds: 30 }))],
    bidders: [{ id: 'dsp', url: `${partner.url}/bid`, timeout: '10s' }],
    prefetch: { maxRenewals: 0 },
  });
  const viewer = await channel.openSession({ params: { givn: 'nonce', team: 'red' } });
  await channel.announce('b', undefined);
  await channel.untilDecided('b', 1);
  expect((await channel.explanation(viewer, 'b')).pod).toMatchObject([{ sourceId: 'dsp' }]);
  expect(JSON.parse(partner.calls('/bid')[0].body).ext).toEqual({ givn: 'nonce' });
  await sleep(3_100);
  const [ad, ...others] = adsIn(await channel.vast(viewer, 'b'));
  expect(ad.title).toBe('spare');
  expect(others).toEqual([]);
  await breakwater.ok('GET', beaconOf(ad, 'impression'));
  expect((await channel.report('b')).revenueMicros).toBe(10_000);
});

it('reads gzipped UTF-16, and serves hostile text as text in every version', async () => {
  const title = 'Café ]]></AdTitle><script>&';
  const xml = vastOf({ id: 'odd', more: { title } }).replace('UTF-8', 'UTF-16');
  const body = gzipSync(Buffer.from(`\ufeff${xml}`, 'utf16le'));
  const server = adServer((_call, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(body));
  const { channel, sessionId } = await decide({ adServers: [server] });
  for (const version of ['2.0', '3.0', '4.0', '4.1', '4.2']) {
    const vast = await channel.vast(sessionId, 'b', `?version=${version}`);
    expect(titlesIn(vast)).toEqual([title]);
  }
  expect(server.calls()).toHaveLength(1);
});

describeWithCorpus("against IAB's schemas", () => {
  it('serves a pod with hostile text, and an empty pod, as valid VAST in every version', async () => {
    const hostile = vastOf({ id: 'odd', more: { title: 'Café ]]></AdTitle><script>&' } });
    const viewers = await Promise.all([hostile, ''].map((answer) => decide({ adServers: [adServer(answer)] })));
    for (const version of VAST_VERSIONS) {
      const pods = await Promise.all(
        viewers.map(({ channel, sessionId }) => channel.vast(sessionId, 'b', `?version=${version}`)),
      );
      expect(pods.map((pod) => adsIn(pod).length)).toEqual([1, 0]);
      expect(await vastSchemaErrors(pods, version)).toEqual([]);
    }
  });
});

it("leaves the advertiser's trackers out for a session that reports server-side", async () => {
  const { vast } = await decide({ adServers: [adServer(vastOf({ id: 'a' }))] }, { session: { reporting: 'server' } });
  expect(linearOf(adsIn(vast)[0]).tracking.map(({ event }) => event)).toContain('start');
  expect(vast).not.toContain('tracker.example');
});
