import { readFileSync } from 'node:fs';
import { encodeCue, spliceInsert } from '#formats/scte35';
import { displaysOf, FILLED_MACROS, linearsOf } from '#formats/vast';
import { tcString } from '../../../libs/formats/privacy/test/tc-string';
import { inline, vast, wrapper } from '../../../libs/formats/vast/test/documents';
import { adsIn, beaconOf, titlesIn, vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { projectPath } from '../../../test/support/project';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

const IFA = '6d92078a-8246-4ba4-ae5b-76104861e7dc';
const IP = '203.0.113.77';
const NETWORK = '203.0.113.0';

let breakwater, partner, other;
beforeAll(async () => {
  [partner, other] = await Promise.all([startPartner(), startPartner()]);
  const BREAKWATER_ALLOW_HOSTS = `127.0.0.1:${partner.port},127.0.0.1:${other.port}`;
  breakwater = await startBreakwater({ env: { BREAKWATER_ALLOW_HOSTS } });
});
afterAll(() => Promise.all([breakwater.stop(), partner.close(), other.close()]));

let paths = 0;
/** A path of its own on a simulated party. */
function endpoint(answer?, host = partner) {
  const path = `/p${++paths}/`;
  if (answer) host.on(path, typeof answer === 'function' ? answer : () => answer);
  const calls = () => host.calls(path);
  const heard = (count = 1) => eventually(() => (expect(calls()).toHaveLength(count), calls()));
  return { id: `p${paths}`, url: `${host.url}${path}`, calls, heard };
}

const sourceAt = ({ id, url }, query = '', more = {}) => ({ id, url: url + query, timeout: '10s', ...more });
const adServer = (answer, more = {}) => sourceAt(endpoint(answer), '', { cpm: 10, ...more });

function bidder(adm, more = {}) {
  const answer = ({ body }) => {
    const { id, imp } = JSON.parse(body);
    return { id, seatbid: [{ bid: [{ id: 'bid', impid: imp[0].id, price: 20, crid: 'bid', adm }] }] };
  };
  return sourceAt(endpoint(answer), '', more);
}

/** By creative, which leaves out the campaigns of other channels. */
const reasonsIn = ({ candidates }) =>
  Object.fromEntries(candidates.filter((each) => each.creativeId).map((each) => [each.creativeId, each.reason]));

async function decide(settings, { session = {}, adBreak = {}, version = '4.2' } = {}) {
  const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', ...settings });
  const sessionId = await channel.openSession(session);
  await channel.announce('b', 3_600_000, adBreak);
  const xml = await channel.vast(sessionId, 'b', `?version=${version}`);
  const explanation = await channel.explanation(sessionId, 'b');
  return {
    channel,
    sessionId,
    xml,
    ads: adsIn(xml),
    titles: titlesIn(xml),
    explanation,
    reasons: reasonsIn(explanation),
  };
}

const fire = (url) => fetch(url, { redirect: 'manual' });
const tracked = (id, ...urls) => ({ id, more: { impressions: urls.map((url) => ({ url })) } });

describe('macros', () => {
  const rows = readFileSync(projectPath('docs/reference/macros.md'), 'utf8')
    .split('\n')
    .filter((line) => line.startsWith('| `'))
    .flatMap((line) => {
      const [, names, , inTag, inTracker] = line.split('|').map((cell) => cell.trim());
      return [...names.matchAll(/`(.+?)`/g)].map(([, macro]) => ({ macro, inTag, inTracker }));
    });

  it('are all in the manual', () => {
    const listed = rows.map(({ macro }) => macro.replace(/[[\]%${}]/g, '').toLowerCase());
    expect(FILLED_MACROS.filter((name) => !listed.includes(name))).toEqual([]);
  });

  it('have the values that the manual gives, in a tag, a wrapper and a tracker', async () => {
    const query = `?${rows.map(({ macro }, index) => `m${index}=${macro}`).join('&')}`;
    const tracker = endpoint();
    const universalAdIds = [{ registry: 'ad-id.org', value: 'TEAS0001000H' }];
    const impressions = [{ url: tracker.url + query }];
    const inner = endpoint(vastOf({ id: 'tea', more: { impressions, creative: { id: 'tea', universalAdIds } } }));
    const tag = endpoint(vast(wrapper('w', inner.url + query, { body: '' })));
    const segmentation = {
      kind: 'segmentation',
      segmentationEventId: 77,
      segmentationTypeId: 0x34,
      segmentationUpidType: 0x0c,
      segmentationUpid: Buffer.from('SPRT:cup:final').toString('hex'),
      segmentNum: 1,
      segmentsExpected: 2,
      subSegmentNum: 5,
      subSegmentsExpected: 6,
      deliveryRestrictions: {
        webDeliveryAllowedFlag: true,
        noRegionalBlackoutFlag: true,
        archiveAllowedFlag: false,
        deviceRestrictions: 3,
      },
    };
    const insert = {
      spliceEventId: 41,
      outOfNetworkIndicator: true,
      uniqueProgramId: 9,
      availNum: 3,
      availsExpected: 4,
    };
    const cue = encodeCue({ ...spliceInsert(insert), descriptors: [segmentation] });
    const openingBumper = { url: 'https://cdn.example/bumper.mp4', duration: '5s' };
    const { ads, sessionId } = await decide(
      {
        adServers: [sourceAt(tag, query)],
        pod: { minAdDuration: '10s', maxAdDuration: '15s', openingBumper },
        auction: { blockedCategories: ['IAB8-5', 'IAB25'] },
        inventory: {
          app: { bundle: 'example.sport', storeUrl: 'https://store.example/sport' },
          content: { id: 'final', categories: ['IAB17'] },
        },
      },
      {
        session: {
          reporting: 'server',
          params: {
            referer: 'https://tv.example/live',
            givn: 'nonce',
            latlong: '51.5,-0.1',
            cust_params: 'team=rovers',
          },
          device: {
            ifa: IFA,
            ifaType: 'rida',
            ip: IP,
            ua: 'Roku/DVP-12.0',
            language: 'en-GB',
            lmt: 0,
            mimes: 'video/mp4',
            apiFrameworks: 'omid',
            omidpn: 'Sport',
            omidpv: '1.4',
          },
          privacy: { gdpr: 0, gdprConsent: 'CP-example', coppa: 0, gpp: 'DBABTA~1YNN', gppSid: 6, usPrivacy: '1YNN' },
        },
        adBreak: {
          expectedDuration: '65s',
          scte35CueOut: cue.toString('base64'),
          breakParams: {
            macros: [{ key: 'BREAK_TYPE', value: 'halftime' }],
            adTagParams: [{ key: 'mridx', value: '7' }],
          },
        },
      },
    );
    await fire(beaconOf(ads[1], 'impression'));
    const [[inTag], [inWrapper], [inTracker]] = await Promise.all([tag.heard(), inner.heard(), tracker.heard()]);

    const valuesIn = ({ query }) => Object.fromEntries(rows.map(({ macro }, at) => [macro, query.get(`m${at}`)]));
    const filled = expect.stringMatching(/^(?!-1$)[^[%$]+$/);
    const meant = (cell) => (cell === 'Varies' ? filled : cell === 'Empty' ? '' : cell.slice(1, -1));
    const expected = (valueOf) => Object.fromEntries(rows.map((row) => [row.macro, valueOf(row)]));
    const told = valuesIn(inTag);
    expect(told).toEqual(expected((row) => meant(row.inTag)));
    expect(valuesIn(inTracker)).toEqual(
      expected((row) => (row.inTracker === 'Same' ? told[row.macro] : meant(row.inTracker))),
    );
    expect(valuesIn(inWrapper)).toEqual(expected((row) => (told[row.macro] === sessionId ? '' : meant(row.inTag))));
    expect(valuesIn(inTracker)['[ADSERVINGID]']).toBe(ads[1].adServingId);
  });

  it("state a break of 29.97 s as 30, and bring the break's macros into parameters", async () => {
    const tag = endpoint(vastOf({ id: 'spot', seconds: 30 }));
    const { titles } = await decide(
      { adServers: [sourceAt(tag, '?d=[BREAKMAXDURATION]&l=[BREAKMAXADLENGTH]&kv=[kv]&no=%%DAI_PATTERN:UNSET%%')] },
      {
        session: { params: { kv: 'type=%%DAI_PATTERN:BREAK_TYPE%%' } },
        adBreak: {
          expectedDuration: '29.97s',
          breakParams: {
            macros: [{ key: 'BREAK_TYPE', value: 'half time' }],
            adTagParams: [{ key: 'iu', value: '/1/%%DAI_PATTERN:BREAK_TYPE%%' }],
          },
        },
      },
    );
    expect(titles).toEqual(['spot']);
    const told = Object.fromEntries(tag.calls()[0].query);
    expect(told).toEqual({ d: '30', l: '30', kv: 'type=half time', no: '', iu: '/1/half time' });
  });

  it('say that a pod is being prefetched', async () => {
    const tag = endpoint();
    const channel = await TestChannel.create(breakwater, { adServers: [sourceAt(tag, '?pre=%%DAI_PRE%%')] });
    await channel.openSession();
    await channel.announce('b', undefined);
    expect((await tag.heard())[0].query.get('pre')).toBe('1');
  });

  it.each([
    ['start', '1 00:00:00.000'],
    ['00:10:00', '2 00:10:00.000'],
    ['end', '3 -1'],
  ])('give a roll at %s its place in the content, in its tag and its tracker', async (timeOffset, place) => {
    const query = '?at=[BREAKPOSITION]+[MEDIAPLAYHEAD]';
    const tracker = endpoint();
    const tag = endpoint(vastOf(tracked('a', tracker.url + query)));
    const schedule = { breaks: [{ id: 'r', timeOffset, vastTagUrl: tag.url + query }] };
    const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', schedule });
    const [ad] = adsIn(await channel.vast(await channel.openSession({ reporting: 'server' }), 'roll:r'));
    await fire(beaconOf(ad, 'impression'));
    expect([...tag.calls(), ...(await tracker.heard())].map(({ query }) => query.get('at'))).toEqual([place, place]);
  });

  it("cannot take a request out of the tag's path", async () => {
    const tag = endpoint(vastOf({ id: 'a' }));
    await decide({ adServers: [sourceAt(tag, '[a]/[b]/vast?a=[a]')] }, { session: { params: { a: '..', b: '../x' } } });
    expect(tag.calls().map(({ url }) => url)).toEqual([`/${tag.id}/_/_%2Fx/vast?a=..`]);
  });
});

describe('consent', () => {
  const ASKS = '?ifa=[IFA]&ip=[DEVICEIP]';
  const GIVEN = { ifa: IFA, ip: IP, header: IP };
  const WITHHELD = { ifa: '-1', ip: NETWORK, header: NETWORK };
  const ALL_WITHHELD = { wrapper: WITHHELD, tracker: WITHHELD, error: WITHHELD };
  const toldTo = async (each) => {
    const [{ query, headers }] = await each.heard();
    return { ifa: query.get('ifa'), ip: query.get('ip'), header: headers['x-device-ip'] };
  };
  const agreeingTo = (...vendors) => ({
    reporting: 'server',
    device: { ifa: IFA, ip: IP },
    privacy: { gdpr: 1, gdprConsent: tcString({ vendors }) },
  });

  /** An answer that leads to a wrapper, a tracker and an error URL, all of which ask for personal data. */
  function chain(id, host = partner, asks = ASKS) {
    const [tracker, error] = [endpoint(undefined, host), endpoint(undefined, host)];
    const unplayable = {
      id: 'flash',
      mediaType: 'application/x-shockwave-flash',
      more: { errorUrls: [error.url + asks] },
    };
    const inner = endpoint(vastOf(tracked(id, tracker.url + asks), unplayable), host);
    return {
      xml: vast(wrapper('w', inner.url + asks, { body: '' })),
      told: async () => ({ wrapper: await toldTo(inner), tracker: await toldTo(tracker), error: await toldTo(error) }),
    };
  }
  const play = (ads) => Promise.all(ads.map((ad) => fire(beaconOf(ad, 'impression'))));

  it('is judged by the source of each ad, on every call for that ad', async () => {
    const [refused, agreed] = [chain('refused'), chain('agreed')];
    const tags = [endpoint(refused.xml), endpoint(agreed.xml)];
    const adServers = [sourceAt(tags[0], ASKS, { vendorId: 7 }), sourceAt(tags[1], ASKS, { vendorId: 8 })];
    await play((await decide({ adServers }, { session: agreeingTo(8) })).ads);
    expect(await toldTo(tags[0])).toEqual(WITHHELD);
    expect(await toldTo(tags[1])).toEqual(GIVEN);
    expect(await refused.told()).toEqual(ALL_WITHHELD);
    expect(await agreed.told()).toEqual({ wrapper: GIVEN, tracker: GIVEN, error: GIVEN });
  });

  it("is still refused to a bid's trackers once its bidder is no longer configured", async () => {
    const tracker = endpoint();
    const bidders = [bidder(vastOf(tracked('bid', tracker.url + ASKS)), { vendorId: 7 })];
    const { ads, channel } = await decide({ bidders }, { session: agreeingTo(8) });
    await breakwater.ok('PUT', channel.path, {});
    await play(ads);
    expect(await toldTo(tracker)).toEqual(WITHHELD);
  });

  it.each([
    ['its macro', () => ({}), `${ASKS}&c=\${GDPR_CONSENT_7}`],
    ['the host of another partner', () => ({ bidders: [sourceAt(endpoint(undefined, other), '', { vendorId: 7 })] })],
    ["the channel's list", () => ({ consent: { vendors: [{ domain: '127.0.0.1', vendorId: 7 }] } })],
    ['nothing, if the channel needs a vendor id', () => ({ consent: { requireVendorId: true } })],
  ])('is refused behind an agreed source to a vendor that is known by %s', async (_, settings, asks = ASKS) => {
    const { xml, told } = chain('a', other, asks);
    const tag = endpoint(xml);
    const adServers = [sourceAt(tag, ASKS, { vendorId: 8 })];
    await play((await decide({ adServers, ...settings() }, { session: agreeingTo(8) })).ads);
    expect(await toldTo(tag)).toEqual(GIVEN);
    expect(await told()).toEqual(ALL_WITHHELD);
  });

  it("is refused to a campaign's tag on the host of a refused partner", async () => {
    const tag = endpoint(undefined, other);
    const adServers = [sourceAt(endpoint(undefined, other), '', { vendorId: 7 })];
    const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', adServers });
    const campaign = {
      cpm: 20,
      creatives: [{ id: 'c', vastTagUrl: tag.url + ASKS }],
      targeting: { channels: [channel.assetKey] },
    };
    await breakwater.ok('PUT', '/v1/networks/net/campaigns/tagged', campaign);
    await channel.announce('b', 3_600_000);
    await eventually(async () => {
      await channel.vast(await channel.openSession(agreeingTo(8)), 'b');
      expect(tag.calls()).not.toEqual([]);
    });
    expect(await toldTo(tag)).toEqual(WITHHELD);
  });

  it('is judged again where an ad request is redirected', async () => {
    const target = endpoint(vastOf({ id: 'a' }), other);
    const tag = endpoint((_, response) => response.writeHead(302, { location: target.url }).end());
    const adServers = [sourceAt(tag, '', { vendorId: 8 }), sourceAt(endpoint(undefined, other), '', { vendorId: 7 })];
    await decide({ adServers }, { session: agreeingTo(8) });
    expect(tag.calls()[0].headers['x-forwarded-for']).toBe(IP);
    expect(target.calls()[0].headers['x-forwarded-for']).toBe(NETWORK);
  });

  it.each([
    [[8], NETWORK],
    [[7, 8], IP],
  ])('to vendors %j gives %s to vendor 7 when trackers and error URLs redirect to it', async (vendors, address) => {
    const target = endpoint(undefined, other);
    const hop = endpoint((_, response) => response.writeHead(302, { location: target.url }).end());
    const unplayable = { id: 'flash', mediaType: 'application/x-shockwave-flash', more: { errorUrls: [hop.url] } };
    const adServers = [
      adServer(vastOf(tracked('a', hop.url), unplayable), { vendorId: 8 }),
      sourceAt(endpoint(undefined, other), '', { vendorId: 7 }),
    ];
    await play((await decide({ adServers }, { session: agreeingTo(...vendors) })).ads);
    const addressesAt = async (each) =>
      (await each.heard(2)).flatMap(({ headers }) => [headers['x-forwarded-for'], headers['x-device-ip']]);
    expect(await addressesAt(hop)).toEqual(Array(4).fill(IP));
    expect(await addressesAt(target)).toEqual(Array(4).fill(address));
  });

  it('is refused to a source with no vendor id by a string that agrees to no vendor', async () => {
    const { xml, told } = chain('a');
    const [tag, bids] = [endpoint(xml), endpoint()];
    await play(
      (await decide({ adServers: [sourceAt(tag, ASKS)], bidders: [sourceAt(bids)] }, { session: agreeingTo() })).ads,
    );
    expect(await toldTo(tag)).toEqual(WITHHELD);
    expect(await told()).toEqual(ALL_WITHHELD);
    const { device } = JSON.parse(bids.calls()[0].body);
    expect(device.ifa).toBeUndefined();
    expect(device.ip).toBe(NETWORK);
  });

  it('is said to be needed for a viewer in Germany whose player set no flag', async () => {
    const [inner, bids] = [endpoint(), endpoint()];
    const tag = endpoint(vast(wrapper('w', inner.url, { body: '' })));
    await decide(
      { adServers: [sourceAt(tag, '?r=[REGULATIONS]')], bidders: [sourceAt(bids)] },
      { session: { device: { country: 'DE' } } },
    );
    expect(Object.fromEntries(tag.calls()[0].query)).toEqual({ r: 'gdpr', gdpr: '1' });
    expect(inner.calls()[0].query.get('gdpr')).toBe('1');
    expect(JSON.parse(bids.calls()[0].body).regs.gdpr).toBe(1);
  });
});

describe('blocks', () => {
  const auction = { blockedAdvertisers: ['Beer.example'], blockedCategories: ['iab8'] };
  const beer = { advertiser: 'https://WWW.shop.beer.example/offer' };
  const wine = { categories: [{ code: 'IAB8-18' }] };

  it('apply to an ad server and its wrappers, which are told', async () => {
    const errors = endpoint();
    const behind = endpoint(vastOf({ id: 'behind', cpm: 50, trackerUrl: errors.url }));
    const adServers = [
      adServer(vastOf({ id: 'beer', cpm: 50, trackerUrl: errors.url, more: beer })),
      adServer(vastOf({ id: 'wine', cpm: 50, trackerUrl: errors.url, more: wine })),
      adServer(vast(wrapper('w', behind.url, { body: '<Advertiser>beer.example</Advertiser>' }))),
      adServer(vastOf({ id: 'rootbeer', more: { advertiser: 'rootbeer.example', categories: [{ code: 'IAB80' }] } })),
    ];
    const { reasons } = await decide({ auction, adServers });
    expect(reasons).toEqual({
      beer: 'blocked_advertiser',
      wine: 'blocked_category',
      behind: 'blocked_advertiser',
      rootbeer: 'won',
    });
    const codes = (await errors.heard(3)).map(({ query }) => [query.get('ad'), query.get('code')]);
    expect(Object.fromEntries(codes)).toEqual({ beer: '200', wine: '205', behind: '200' });
  });

  it.each([
    ['its VAST', () => vastOf({ id: 'a', trackerUrl: partner.url, more: beer }), 'blocked_advertiser'],
    [
      'the VAST behind its wrapper',
      () => wrapperOf(endpoint(vastOf({ id: 'a', trackerUrl: partner.url, more: wine })).url, partner.url),
      'blocked_category',
    ],
  ])('apply to a bid that names what is blocked only in %s', async (_, markup, reason) => {
    const { titles, reasons } = await decide({ auction, bidders: [bidder(markup())] });
    expect({ titles, reasons }).toEqual({ titles: [], reasons: { bid: reason } });
  });

  it("apply to campaigns, house ads and a schedule's own tag", async () => {
    const mediaFiles = [{ url: 'https://cdn.example/a.mp4', width: 640, height: 360 }];
    const campaigns = {
      sold: { cpm: 20, advertiserDomain: 'beer.example' },
      promo: { kind: 'house', categories: ['IAB8-5'] },
    };
    const tag = endpoint(vastOf({ id: 'scheduled', trackerUrl: partner.url, more: beer }, { id: 'tea' }));
    const schedule = { breaks: [{ id: 'pre', timeOffset: 'start', vastTagUrl: tag.url }] };
    const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', auction, schedule });
    for (const [id, settings] of Object.entries(campaigns)) {
      const creatives = [{ id, duration: '15s', mediaFiles }];
      const targeting = { channels: [channel.assetKey] };
      await breakwater.ok('PUT', `/v1/networks/net/campaigns/${id}`, { ...settings, creatives, targeting });
    }
    await eventually(async () => {
      const sessionId = await channel.openSession();
      expect(titlesIn(await channel.vast(sessionId, 'roll:pre'))).toEqual(['tea']);
      expect(reasonsIn(await channel.explanation(sessionId, 'roll:pre'))).toEqual({
        sold: 'blocked_advertiser',
        promo: 'blocked_category',
        scheduled: 'blocked_advertiser',
        tea: 'won',
      });
    });
  });
});

describe('what an ad server sends', () => {
  it.each([
    [{ maxCpm: 100 }, 999_999, 10_000],
    [{ maxCpm: 100 }, 100, 100_000],
    [{}, 1_001, 10_000],
  ])(
    'with the auction settings %j, a Pricing of %d behind a wrapper is worth %d micros',
    async (auction, cpm, micros) => {
      const adServers = [adServer(wrapperOf(endpoint(vastOf({ id: 'a', cpm })).url, partner.url))];
      expect((await decide({ auction, adServers })).explanation.pod).toMatchObject([{ priceMicros: micros }]);
    },
  );

  it('is refused if any level of its chain expires before the break', async () => {
    const trackerUrl = partner.url;
    const behind = endpoint(vastOf({ id: 'behind', trackerUrl, more: { expiresSeconds: 7_200 } }));
    const adServers = [
      adServer(
        vastOf(
          { id: 'stale', trackerUrl, more: { expiresSeconds: 60 } },
          { id: 'fresh', more: { expiresSeconds: 7_200 } },
        ),
      ),
      adServer(vast(wrapper('w', behind.url, { body: '<Expires>60</Expires>' }))),
    ];
    expect((await decide({ adServers })).reasons).toEqual({ stale: 'expired', behind: 'expired', fresh: 'won' });
  });

  it('reaches the player without its script URLs', async () => {
    const xml = vast(
      inline('a').replace('<VideoClicks>', '<VideoClicks><ClickThrough>javascript:alert(1)</ClickThrough>'),
    );
    const given = await decide({ adServers: [adServer(xml)] });
    expect(given.titles).toEqual(['a']);
    expect(given.xml).not.toContain('javascript');
  });

  it.each([
    [['omid'], 'real'],
    [['omid', 'truex'], 'engage'],
  ])('for a player that lists %j, the ad is %s', async (apiFrameworks, title) => {
    const engage = { id: 'engage', seconds: 30, cpm: 50, trackerUrl: partner.url, more: { adSystem: 'trueX' } };
    const adServers = [adServer(vastOf(engage, { id: 'real', seconds: 30 }))];
    expect((await decide({ adServers }, { session: { device: { apiFrameworks } } })).titles).toEqual([title]);
  });

  describe('with two linear creatives', () => {
    const twice = (id, seconds, trackerUrl = partner.url) => {
      const [first, second] = ['1', '2'].map((part) => vastOf({ id: id + part, seconds, trackerUrl }));
      return first.replace('</Creatives>', /<Creative .*<\/Creatives>/s.exec(second)[0]);
    };

    it('is as long as both, and is tracked as one ad', async () => {
      const tracker = endpoint();
      const adServers = [
        adServer(twice('long', 20), { cpm: 50 }),
        adServer(twice('fits', 15, tracker.url), { cpm: 30 }),
      ];
      const { reasons, ads, explanation } = await decide({ adServers }, { session: { reporting: 'server' } });
      expect(reasons).toEqual({ long1: 'too_long', fits1: 'won' });
      expect(explanation.pod).toMatchObject([{ durationMs: 30_000 }]);
      const [first, second] = linearsOf(ads[0]).map(({ tracking }) =>
        tracking.filter(({ event }) => event === 'complete'),
      );
      expect([...first, ...second].map(({ url }) => url.split('/').at(-1))).toEqual(['midpoint', 'complete']);
      await fire(second[0].url);
      expect((await tracker.heard(2)).map(({ query }) => query.get('ad'))).toEqual(['fits1', 'fits2']);
    });

    it('is not chosen for a viewer of HLS, who would see only the first', async () => {
      const origin = { hlsUrl: `${endpoint().url}main.m3u8` };
      expect((await decide({ origin, adServers: [adServer(twice('a', 15))] })).reasons).toEqual({ a1: 'unplayable' });
    });
  });
});

describe("an advertiser's trackers that an old version of VAST has no place for", () => {
  async function served(version) {
    const [errors, clicks] = [endpoint(), endpoint()];
    const companion = (name) =>
      `<Companion width="300" height="250"><StaticResource creativeType="image/png">https://cdn.example/b.png</StaticResource>
       <CompanionClickThrough>https://shop.example/${name}</CompanionClickThrough>
       <CompanionClickTracking>${clicks.url}${name}</CompanionClickTracking></Companion>`;
    const creatives = `<Creative><CompanionAds>${companion('top')}${companion('side')}</CompanionAds></Creative>`;
    const inner = endpoint(vast(inline('a', { creatives }).replace('https://t.example/a/err', `${errors.url}inline`)));
    const adServers = [
      adServer(vast(wrapper('w', inner.url, { body: `<Error>${errors.url}wrapper?c=[ERRORCODE]</Error>` }))),
    ];
    const { ads, channel } = await decide({ adServers }, { version });
    return { ad: ads[0], channel, errors, clicks };
  }
  const heardOf = (calls) => calls.map(({ url }) => url.split('/').at(-1)).sort();

  it.each(['2.0', '3.0'])('are called by us, once, for a player of %s', async (version) => {
    const { ad, channel, errors, clicks } = await served(version);
    expect(ad.errorUrls).toHaveLength(1);
    for (let times = 0; times < 2; times++) {
      await fire(ad.errorUrls[0].replace('[ERRORCODE]', '401'));
      const answer = await fire(displaysOf(ad)[1].clickThroughUrl);
      expect(answer.status).toBe(302);
      expect(answer.headers.get('location')).toBe('https://shop.example/side');
    }
    await eventually(async () =>
      expect((await channel.report('b')).trackers).toMatchObject({ pending: 0, delivered: 3 }),
    );
    expect(heardOf(errors.calls())).toEqual(['inline?c=401', 'wrapper?c=401']);
    expect(heardOf(clicks.calls())).toEqual(['side']);
    expect((await channel.report('b')).events).not.toHaveProperty('click');
  });

  it('are left to a player of 4.2', async () => {
    const { ad, channel, clicks } = await served('4.2');
    expect(ad.errorUrls).toHaveLength(3);
    expect(displaysOf(ad)[0]).toMatchObject({
      clickThroughUrl: 'https://shop.example/top',
      clickTracking: [{ url: `${clicks.url}top` }],
    });
    await fire(ad.errorUrls[0].replace('[ERRORCODE]', '401'));
    await eventually(async () =>
      expect(await channel.report('b')).toMatchObject({ errors: { 401: 1 }, trackers: { pending: 0, delivered: 0 } }),
    );
  });
});

it('gives each ad that is given an AdServingId of its own, unless it came with one', async () => {
  const adServers = [adServer(vastOf({ id: 'own', seconds: 10, more: { adServingId: 'theirs' } }))];
  const channel = await TestChannel.create(breakwater, { justInTimeDeadline: '10s', adServers });
  const creatives = [
    { id: 'c', duration: '10s', mediaFiles: [{ url: 'https://cdn.example/c.mp4', width: 640, height: 360 }] },
  ];
  const targeting = { channels: [channel.assetKey] };
  await breakwater.ok('PUT', '/v1/networks/net/campaigns/served', { cpm: 20, creatives, targeting });
  await channel.announce('b', 3_600_000);
  const idsOf = async (sessionId) => adsIn(await channel.vast(sessionId, 'b')).map(({ adServingId }) => adServingId);
  const [sessions, ids] = await eventually(async () => {
    const sessions = await channel.openSessions(2);
    const ids = await Promise.all(sessions.map(idsOf));
    expect(ids).toEqual(sessions.map(() => [expect.stringMatching(/^Breakwater-[\da-f-]{36}$/), 'theirs']));
    return [sessions, ids];
  });
  expect(ids[0][0]).not.toBe(ids[1][0]);
  expect(await idsOf(sessions[0])).toEqual(ids[0]);
});
