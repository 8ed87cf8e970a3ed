import { signAuthToken } from '#formats/hls';
import { formatTimeOffset, readVmap } from '#formats/vast';
import { escapeText } from '#formats/xml';
import { peerVmap } from '../../../test/peers';
import { adsIn, beaconOf, titlesIn, vastOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { readCorpus } from '../../../test/support/corpus';
import { describeWithCorpus } from '../../../test/support/describe-if';
import { startPartner } from '../../../test/support/loopback';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { vmapSchemaErrors } from '../../../test/support/xsd';

let breakwater, partner, stranger;

beforeAll(async () => {
  [partner, stranger] = await Promise.all([startPartner(), startPartner()]);
  // No private host is allowed, so only what an operator has configured can be reached.
  breakwater = await startBreakwater({ env: { BREAKWATER_ALLOW_HOSTS: '' } });
  partner.on('/ads', () => vastOf({ id: 'a', cpm: 20 }, { id: 'b', cpm: 10 }, { id: 'c', cpm: 5 }));
});
afterAll(() => Promise.all([breakwater?.stop(), partner.close(), stranger.close()]));

const get = (path, headers?) => breakwater.request('GET', path, { key: null, headers });
const textOf = async (path) => {
  const { status, text, headers } = await get(path);
  expect({ status, degraded: headers.get('x-breakwater-degraded') }).toEqual({ status: 200, degraded: null });
  return text;
};
const breaksAt = async (path) => readVmap(await textOf(path)).breaks;
const offsetsOf = (breaks) => breaks.map(({ id, timeOffset }) => `${id} ${formatTimeOffset(timeOffset)}`);
const titlesOf = async ({ source }) => titlesIn(await textOf(source.url));

const channelWith = (settings = {}, path = '/ads') =>
  TestChannel.create(breakwater, {
    justInTimeDeadline: '10s',
    adServers: [{ id: 'direct', url: `${partner.url}${path}`, timeout: '10s' }],
    ...settings,
  });

const EVERY_FORM = {
  breakDuration: '30s',
  extensions: [{ type: 'note', xml: '<Note>fish & chips</Note>' }],
  breaks: [
    { id: 'post', timeOffset: 'END' },
    { id: 'pre', timeOffset: 'start', tracking: { breakStart: 'https://tracker.example/start?a=1&b=2' } },
    { id: 'mid', timeOffset: '00:07:30.250', duration: '15s', extensions: [{ type: 'x', xml: '<A/>' }] },
    { id: 'share', timeOffset: '40%' },
    { id: 'second', timeOffset: '#2' },
    { id: 'banner', timeOffset: '00:01:00', breakTypes: ['nonlinear'], vastTagUrl: 'https://ads.example/banner' },
  ],
};

describe('a schedule', () => {
  it.concurrent('is written in every offset form, with a prefix on each element, and read by a peer', async () => {
    const channel = await channelWith({ schedule: EVERY_FORM });
    const xml = await textOf(`/v1/sessions/${await channel.openSession()}/vmap`);
    const { adBreaks } = peerVmap(xml);
    expect(adBreaks.map(({ breakId, timeOffset }) => `${breakId} ${timeOffset}`)).toEqual([
      'pre start',
      'banner 00:01:00.000',
      'mid 00:07:30.250',
      'share 40%',
      'second #2',
      'post end',
    ]);
    expect(adBreaks[0].trackingEvents.map(({ event }) => event)).toEqual([
      'breakStart',
      'breakStart',
      'breakEnd',
      'error',
    ]);
    expect(adBreaks[1]).toMatchObject({
      breakType: 'nonlinear',
      adSource: { adTagURI: { uri: 'https://ads.example/banner' } },
    });
    expect(xml.match(/<(?!vmap:|\/|!|\?)\w+/g)).toEqual(['<A', '<Note']);
    expect(xml).toContain('<![CDATA[fish & chips]]>');
  });

  it.concurrent("decides a roll once, with its own tag beside the channel's sources and its own template", async () => {
    partner.on('/own', () => vastOf({ id: 'own' }));
    const channel = await channelWith({
      podTemplates: { pair: { maxAds: 2 } },
      schedule: {
        breaks: [
          {
            id: 'pre',
            startTimeMs: 0,
            durationMs: 60_000,
            podTemplate: 'pair',
            cpm: 15,
            vastTagUrl: `${partner.url}/own?at=[BREAKPOSITION]`,
          },
        ],
      },
    });
    const session = await channel.openSession();
    const [roll] = await breaksAt(`/v1/sessions/${session}/vmap?version=3.0`);
    expect(partner.calls('/own')).toEqual([]);

    const vast = await textOf(roll.source.url);
    expect(vast).toContain('<VAST version="3.0"');
    expect(titlesIn(vast)).toEqual(['a', 'own']);
    expect(await textOf(roll.source.url)).toBe(vast);
    expect(partner.calls('/own').map(({ query }) => query.get('at'))).toEqual(['1']);
    expect(await channel.explanation(session, 'roll:pre')).toMatchObject({ podTemplate: 'pair', requestedMs: 60_000 });
    for (const name of ['roll:other', 'roll:pre:1']) {
      expect((await get(`/v1/sessions/${session}/breaks/${name}/vast`)).status).toBe(404);
    }
  });

  it.concurrent('gives each repeat its own pod and its own beacons', async () => {
    const schedule = { breaks: [{ id: 'm', timeOffset: '00:10:00', repeatAfter: '10m', duration: '15s' }] };
    const channel = await channelWith({ schedule });
    const breaks = await breaksAt(`${channel.path}/vmap?contentDuration=35m`);
    expect(offsetsOf(breaks)).toEqual(['m 00:10:00.000', 'm:1 00:20:00.000', 'm:2 00:30:00.000']);
    const ads = await Promise.all(breaks.map(async ({ source }) => adsIn(await textOf(source.url))[0]));
    expect(new Set(ads.map((ad) => beaconOf(ad, 'impression'))).size).toBe(3);
  });

  const MIDROLLS = [
    { id: 'mid', timeOffset: '00:10:00', repeatAfter: '10m' },
    { id: 'late', timeOffset: '02:00:00' },
    { id: 'second', timeOffset: '#2', repeatAfter: '10m' },
    { id: 'banner', timeOffset: '00:01:00', breakTypes: ['nonlinear'] },
  ];
  const ROLLS = ['mid:1', 'mid:2', 'mid:40', 'mid:900', 'late', 'second', 'second:1', 'banner'];

  it.concurrent.each([
    ['the schedule', '30m', 'vmap', ['mid:1', 'second']],
    ["the session's VMAP request", undefined, 'vmap?contentDuration=30m', ['mid:1', 'second']],
    [
      'a VMAP request that outranks the schedule',
      '30m',
      'vmap?contentDuration=3h',
      ['mid:1', 'mid:2', 'late', 'second'],
    ],
    ['nobody', undefined, 'vmap', ['mid:1', 'mid:2', 'late', 'second']],
    ['nobody, for a viewer far in', undefined, 'schedule?position=5h', ['mid:1', 'mid:2', 'mid:40', 'late', 'second']],
  ])('serves no roll past the content, when %s gives its length', async (_name, contentDuration, listing, served) => {
    const channel = await channelWith({ schedule: { breaks: MIDROLLS, contentDuration } });
    const session = `/v1/sessions/${await channel.openSession()}`;
    await textOf(`${session}/${listing}`);
    const answers = await Promise.all(ROLLS.map((name) => get(`${session}/breaks/roll:${name}/vast`)));
    expect(answers.map(({ status }) => status)).toEqual(ROLLS.map((name) => (served.includes(name) ? 200 : 404)));
  });

  it.concurrent("serves no roll past the content that a tag's request gave", async () => {
    const channel = await channelWith({ schedule: { breaks: MIDROLLS.slice(0, 1) } });
    const [, last] = await breaksAt(`${channel.path}/vmap?contentDuration=30m`);
    expect(await titlesOf(last)).toEqual(['a', 'b', 'c']);
    expect((await get(last.source.url.replace('mid:1', 'mid:2'))).json.error).toMatchObject({ code: 404 });
  });

  it.concurrent('is served as JSON, to a tag and to a session', async () => {
    const channel = await channelWith({ schedule: { ...EVERY_FORM, lateJoinPolicy: 'skip_to_content' } });
    const { scheduleUrl } = await breakwater.ok('POST', `${channel.path}/sessions`, {});
    for (const url of [`${channel.path}/schedule`, scheduleUrl]) {
      const { json } = await get(`${url}?contentDuration=10m`);
      expect(json).toMatchObject({
        lateJoinPolicy: 'skip_to_content',
        breaks: [
          { id: 'pre', startTimeMs: 0, durationMs: 30_000, breakTypes: ['linear'] },
          { id: 'banner', startTimeMs: 60_000, vastTagUrl: 'https://ads.example/banner', breakTypes: ['nonlinear'] },
          { id: 'share', startTimeMs: 240_000 },
          { id: 'mid', startTimeMs: 450_250, durationMs: 15_000 },
          { id: 'post', startTimeMs: 600_000 },
          { id: 'second', timeOffset: '#2' },
        ],
      });
      expect(titlesIn(await textOf(json.breaks[3].vastTagUrl))).toEqual(['a']);
      expect((await get(json.breaks[3].tracking.breakStart[0])).status).toBe(204);
    }
  });

  it.concurrent.each([
    ['play_remaining', ['now start', 'later 00:10:00.000'], ['a']],
    ['skip_to_content', ['later 00:10:00.000'], ['a', 'b']],
  ])('treats a late joiner by %s', async (lateJoinPolicy, offsets, firstPod) => {
    const breaks = Object.entries({ gone: 10_000, now: 60_000, later: 600_000 }).map(([id, startTimeMs]) => ({
      id,
      startTimeMs,
      durationMs: 30_000,
    }));
    const channel = await channelWith({ schedule: { breaks, lateJoinPolicy } });
    const listed = await breaksAt(`${channel.path}/vmap?position=75s`);
    expect(offsetsOf(listed)).toEqual(offsets);
    expect(await titlesOf(listed[0])).toEqual(firstPod);
  });

  it.concurrent("lists a live session's known breaks, apart from a roll of the same name", async () => {
    const channel = await channelWith({ schedule: { breaks: [{ id: 'half', timeOffset: 'start', duration: '15s' }] } });
    const session = await channel.openSession();
    await channel.announce('half', 20 * 60_000);
    const [roll, live] = await eventually(async () => {
      const breaks = await breaksAt(`/v1/sessions/${session}/vmap`);
      expect(breaks).toHaveLength(2);
      return breaks;
    });
    expect(live.timeOffset.timeMs).toBeGreaterThanOrEqual(20 * 60_000);
    expect(await titlesOf(roll)).toEqual(['a']);
    expect(await titlesOf(live)).toEqual(['a', 'b']);

    expect((await get(live.tracking.find(({ event }) => event === 'breakStart').url)).status).toBe(204);
    await eventually(async () => expect((await channel.report('half')).events.breakStart).toBe(1));
  });
});

describeWithCorpus("IAB's schema", () => {
  it('accepts the VMAP of a schedule', async () => {
    // VMAP 1.0.1 allows extensions at the root, but its schema does not.
    const channel = await channelWith({ schedule: { ...EVERY_FORM, extensions: undefined } });
    expect(await vmapSchemaErrors(await textOf(`${channel.path}/vmap`))).toEqual([]);
  });
});

describe('an upstream VMAP', () => {
  const adBreak = (attributes, source) =>
    `<AdBreak ${attributes} breakType="linear"><AdSource>${source}</AdSource></AdBreak>`;
  const inline = (id) => vastOf({ id }).replace(/<\?xml.*?>/, '');

  it.concurrent('serves as the schedule with all three ad sources, less the break with an empty offset', async () => {
    partner.on(
      '/upstream',
      () =>
        `<VMAP version="1.0">${[
          adBreak('timeOffset="start" breakId="same"', `<VASTAdData>${inline('embedded')}</VASTAdData>`),
          adBreak('timeOffset="" breakId="lost"', `<VASTAdData>${inline('lost')}</VASTAdData>`),
          adBreak(
            'timeOffset="00:01:00" breakId="same"',
            `<CustomAdData>${escapeText(inline('custom'))}</CustomAdData>`,
          ),
          adBreak(
            'timeOffset="00:02:00" breakId="a/b"',
            '<CustomAdData templateType="proprietary">opaque</CustomAdData>',
          ),
          adBreak('timeOffset="end" breakId="tag"', `<AdTagURI>${stranger.url}/private</AdTagURI>`),
        ].join('')}</VMAP>`,
    );
    const channel = await channelWith({ adServers: [], schedule: { vmapUrl: `${partner.url}/upstream` } });
    const session = await channel.openSession();
    const breaks = await breaksAt(`/v1/sessions/${session}/vmap`);
    expect(offsetsOf(breaks)).toEqual(['same start', 'upstream-2 00:01:00.000', 'upstream-3 00:02:00.000', 'tag end']);
    expect(await titlesOf(breaks[0])).toEqual(['embedded']);
    expect(await titlesOf(breaks[1])).toEqual(['custom']);
    expect(breaks[2].source).toMatchObject({ kind: 'custom', data: 'opaque' });

    // A third party named this tag, and its address is not public.
    expect(await titlesOf(breaks[3])).toEqual([]);
    expect((await channel.explanation(session, 'roll:tag')).sources).toMatchObject([{ outcome: 'error' }]);
    expect(stranger.calls()).toEqual([]);
    expect(partner.calls('/upstream')).toHaveLength(1);
  });

  it.concurrent("joins the breaks at one moment, and the channel's own, into one pod with no repeat", async () => {
    const part = (offset, id) => adBreak(`timeOffset="${offset}"`, `<VASTAdData>${inline(id)}</VASTAdData>`);
    const parts = [part('start', 'x'), part('00:00:00', 'y'), part('0%', 'x'), part('end', 'z')];
    partner.on('/moments', () => `<VMAP version="1.0">${parts.join('')}</VMAP>`);
    const own = { id: 'own', startTimeMs: 0, duration: '2m' };
    const channel = await channelWith({ schedule: { vmapUrl: `${partner.url}/moments`, breaks: [own] } });
    const breaks = await breaksAt(`${channel.path}/vmap`);
    expect(offsetsOf(breaks)).toEqual(['own start', 'upstream-4 end']);
    expect((await titlesOf(breaks[0])).sort()).toEqual(['a', 'b', 'c', 'x', 'y']);
  });

  it.concurrent('passes no script URL on to a player', async () => {
    const tracking = '<TrackingEvents><Tracking event="breakStart">javascript:alert(1)</Tracking></TrackingEvents>';
    const source = '<AdSource><AdTagURI>JavaScript:alert(2)</AdTagURI></AdSource>';
    partner.on(
      '/script',
      () => `<VMAP><AdBreak timeOffset="end" breakType="display" breakId="d">${source}${tracking}</AdBreak></VMAP>`,
    );
    const channel = await channelWith({ schedule: { vmapUrl: `${partner.url}/script` } });
    const xml = await textOf(`${channel.path}/vmap`);
    expect(xml).toContain('breakId="d"');
    expect(xml).not.toContain('alert');
  });

  it.concurrent("leaves the channel's own breaks while it fails, and is tried again", async () => {
    let answer = 'not XML';
    partner.on('/flaky', () => answer);
    const schedule = { vmapUrl: `${partner.url}/flaky`, breaks: [{ id: 'own', timeOffset: 'start' }] };
    const channel = await channelWith({ schedule });
    expect(offsetsOf(await breaksAt(`${channel.path}/vmap`))).toEqual(['own start']);
    answer = '<VMAP><AdBreak timeOffset="end" breakId="theirs"/></VMAP>';
    await eventually(async () => expect(await breaksAt(`${channel.path}/vmap`)).toHaveLength(2));
  });
});

describeWithCorpus("Google Ad Manager's VMAP", () => {
  let google;
  beforeAll(async () => {
    google = await startBreakwater();
    partner.on('/slot/', ({ path }) =>
      vastOf({ id: path.slice('/slot/'.length), seconds: 10, cpm: path.includes('bumper') ? 1 : 9 }),
    );
  });
  afterAll(() => google.stop());

  /** The titles in each pod. Each tag is pointed at loopback, and gives an ad that is named after its `AdSource`. */
  async function podsOf(name, settings = {}) {
    const tags = /(<vmap:AdSource id="([^"]+)"[^]*?<!\[CDATA\[)[^\]]*/g;
    const xml = String(readCorpus(`vmap/${name}.xml`)).replace(tags, `$1${partner.url}/slot/$2`);
    expect(xml).not.toContain('doubleclick');
    partner.on(`/google/${name}`, () => xml);
    const channel = await TestChannel.create(google, {
      justInTimeDeadline: '10s',
      schedule: { vmapUrl: `${partner.url}/google/${name}` },
      ...settings,
    });
    const breaks = await breaksAt(`${google.url}${channel.path}/vmap`);
    return Object.fromEntries(await Promise.all(breaks.map(async (each) => [each.id, await titlesOf(each)])));
  }

  it('gives one pod for the three AdBreaks at one offset', async () => {
    const pods = await podsOf('amzn-gam-standard-pod');
    expect(Object.keys(pods)).toEqual(['preroll', 'midroll-1', 'postroll']);
    expect(pods['midroll-1'].sort()).toEqual(['midroll-1-ad-1', 'midroll-1-ad-2', 'midroll-1-ad-3']);
    const adServers = [{ id: 'direct', url: `${partner.url}/ads`, timeout: '10s' }];
    const withOurs = (await podsOf('amzn-gam-standard-pod', { adServers }))['midroll-1'];
    expect(withOurs).toHaveLength(3);
    expect(new Set(withOurs).size).toBe(3);
    expect(withOurs).toContain('a');
  });

  it('keeps bumpers at their ends of the pod', async () => {
    expect(await podsOf('amzn-gam-optimized-pod-bumpers')).toEqual({
      preroll: ['preroll-ad-1', 'preroll-post-bumper'],
      'midroll-1': ['midroll-1-pre-bumper', 'midroll-1-ads', 'midroll-1-post-bumper'],
      postroll: ['postroll-pre-bumper', 'postroll-ad-1'],
    });
  });
});

describe('a plain tag', () => {
  it.concurrent('is filled to its duration, counted in reports, and joins no audience', async () => {
    const channel = await channelWith();
    expect(titlesIn(await textOf(`${channel.path}/vast?duration=45`))).toEqual(['a', 'b', 'c']);
    const ads = adsIn(await textOf(`${channel.path}/vast?duration=15s&version=2.0`));
    expect(ads).toHaveLength(1);
    await get(beaconOf(ads[0], 'impression'));
    await eventually(async () => {
      const report = await breakwater.ok('GET', `/v1/networks/net/reports?channel=${channel.assetKey}`);
      expect(JSON.stringify(report)).toContain('"revenueMicros":20000');
    });
    expect((await breakwater.ok('GET', `${channel.path}/demand`)).viewers).toBe(0);
  });

  it.concurrent("takes the viewer's values from its query, and lets no id past a refusal of consent", async () => {
    const channel = await channelWith({}, '/ads/who?ifa=[IFA]&param=[player_params.rdid]&team=[team]');
    await textOf(`${channel.path}/vast?rdid=abc&team=blue&givn=nonce&gdpr=[GDPR]&us_privacy=`);
    await textOf(`${channel.path}/vast?rdid=abc&team=red&team=green&gdpr=1`);
    expect(partner.calls('/ads/who').map(({ query }) => Object.fromEntries(query))).toEqual([
      { ifa: 'abc', param: 'abc', team: 'blue', givn: 'nonce' },
      { ifa: '-1', param: '', team: 'green', gdpr: '1' },
    ]);
  });

  it.concurrent(
    "takes its own parameters in any letter case, and leaves a publisher's like-named targeting",
    async () => {
      const channel = await channelWith({}, '/ads/case?version=[player_params.Version]');
      const vast = await textOf(`${channel.path}/vast?DURATION=15&VERSION=3.0`);
      expect(titlesIn(vast)).toEqual(['a']);
      expect(vast).toContain('<VAST version="3.0"');
      await textOf(`${channel.path}/vast?Version=app-7`);
      expect(partner.calls('/ads/case').at(-1).query.get('version')).toBe('app-7');
      expect(await textOf(`${channel.path}/vmap?Forcetav=true&TWOWNERID=5&twBrandId=6`)).toMatch(
        /<tw:content ownerId="5".*<tw:ad [^>]*ownerId="6"/s,
      );
    },
  );

  it.concurrent('gives one pre-roll as VMAP when the channel has no breaks of any kind', async () => {
    const channel = await channelWith();
    const breaks = await breaksAt(`${channel.path}/vmap`);
    expect(offsetsOf(breaks)).toEqual(['preroll start']);
    expect(await titlesOf(breaks[0])).toEqual(['a', 'b']);
  });

  it.concurrent.each([
    ['vast?duration=soon', 'duration: must be a time'],
    ['vast?duration=2h', 'duration: must be a time'],
    ['vast?version=9', 'version: must be one of'],
    ['vast?gdpr=maybe', 'gdpr: must be'],
    ['vmap?position=-5', 'position: must be a time'],
    ['vmap?forcetav=true', 'twownerId: is required'],
    ['vmap?forcetav=true&twownerId=%22%3E', 'twownerId: must be a Twitter id'],
  ])('refuses %s', async (tag, message) => {
    const { status, json } = await get(`${(await channelWith()).path}/${tag}`);
    expect(status).toBe(400);
    expect(json.error.message).toContain(message);
  });

  it.concurrent('needs a token, as a session does, on a channel that requires one', async () => {
    const channel = await channelWith({ customAssetKey: 'guarded', hmacKey: 'secret', requireSessionToken: true });
    const fields = {
      network_code: 'net',
      custom_asset_key: 'guarded',
      exp: Math.round(Date.now() / 1000) + 600,
    };
    const token = (changes = {}, key = 'secret') => encodeURIComponent(signAuthToken(key, { ...fields, ...changes }));
    for (const [method, route, success] of [
      ['GET', 'vast', 200],
      ['GET', 'vmap', 200],
      ['POST', 'sessions', 201],
    ]) {
      const statusOf = async (query, headers?) =>
        (await breakwater.request(method, `${channel.path}/${route}${query}`, { key: null, headers })).status;
      expect(await statusOf(`?auth-token=${token()}`)).toBe(success);
      expect(await statusOf('', { authorization: `DCLKDAI token=${token()}` })).toBe(success);
      for (const bad of ['', token({}, 'other'), token({ exp: 1 }), token({ custom_asset_key: 'other' })]) {
        expect(await statusOf(`?auth-token=${bad}`)).toBe(401);
      }
    }
  });
});

describe('Twitter Amplify', () => {
  it.concurrent('has no bumpers to take time from its one ad', async () => {
    const openingBumper = { url: 'https://cdn.example/bumper.mp4', duration: '5s' };
    const schedule = { breaks: [{ timeOffset: 'start', duration: '15s' }] };
    const channel = await channelWith({ twitter: { ownerId: '1' }, pod: { openingBumper }, schedule });
    const [preroll] = await breaksAt(`${channel.path}/vmap?forcetav=true`);
    expect(titlesIn(preroll.source.xml)).toEqual(['a']);
  });

  it.concurrent("has the content's own trackers", async () => {
    const contentTracking = { start: 'https://t.example/s?a=1&b=2', complete: ['https://t.example/c'] };
    const channel = await channelWith({ twitter: { ownerId: '1', contentTracking } });
    const [content] = /<tw:content .*<\/tw:content>/s.exec(await textOf(`${channel.path}/vmap?forcetav=true`));
    expect(content).toContain('<Tracking event="start"><![CDATA[https://t.example/s?a=1&b=2]]></Tracking>');
    expect(content).toContain('<Tracking event="complete"><![CDATA[https://t.example/c]]></Tracking>');
  });

  it.concurrent(
    'gets one pre-roll written in, with twownerId over the setting and twbrandId as the fallback',
    async () => {
      const twitter = { ownerId: '1', brandId: '2', mediaUrl: 'https://cdn.example/goal.mp4' };
      const channel = await channelWith({ twitter, schedule: EVERY_FORM });
      const xml = await textOf(`${channel.path}/vmap?forcetav=TRUE&twownerId=9007199254740993123&twbrandId=77`);
      const { breaks } = readVmap(xml);
      expect(breaks).toHaveLength(1);
      const ads = adsIn(breaks[0].source.xml);
      expect(ads.map(({ title }) => title)).toEqual(['a']);
      expect((await get(beaconOf(ads[0], 'impression'))).status).toBe(204);
      expect(xml).toMatch(/<tw:content ownerId="9007199254740993123".*goal\.mp4.*<tw:ad [^>]*ownerId="77"/s);
      expect(await textOf(`${channel.path}/vmap?forcetav=1`)).toMatch(
        /<tw:content ownerId="1".*<tw:ad [^>]*ownerId="2"/s,
      );
    },
  );
});
