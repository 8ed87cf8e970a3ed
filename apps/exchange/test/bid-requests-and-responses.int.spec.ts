import { linearOf, readVmap } from '#formats/vast';
import { tcString } from '../../../libs/formats/privacy/test/tc-string';
import { adsIn, beaconOf, titlesIn, vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { bidsIn, Market, requestOf, videoImp } from './fixtures';

let breakwater, partner, other;
beforeAll(async () => {
  [breakwater, partner, other] = await Promise.all([startBreakwater(), startPartner(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close(), other.close()]));

const newMarket = () => new Market(breakwater, partner);
const get = async (path) => (await breakwater.request('GET', path)).text;
const lastImp = (market) => market.requests('dsp').at(-1).imp[0];

describe('the video object', () => {
  it.concurrent("states a roll's position in the content, and none for a plain tag", async () => {
    const market = newMarket();
    const breaks = ['start', '00:10:00', 'end'].map((timeOffset) => ({ timeOffset }));
    await market.put({ bidders: [market.bidder('dsp', [])], schedule: { breaks } });
    const places = [];
    const rolls = readVmap(await get(`${market.channel}/vmap?contentDuration=30m`)).breaks;
    for (const url of [...rolls.map(({ source }) => source.url), `${market.channel}/vast`]) {
      await get(url);
      const { startdelay, podseq } = lastImp(market).video;
      places.push({ startdelay, podseq });
    }
    expect(places).toEqual([
      { startdelay: 0, podseq: 1 },
      { startdelay: -1, podseq: undefined },
      { startdelay: -2, podseq: -1 },
      { startdelay: undefined, podseq: undefined },
    ]);
  });

  it.concurrent("says whether each viewer's ads are stitched and can be skipped", async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', [])], origin: { hlsUrl: `${market.url}/origin.m3u8` } });
    const ways = [];
    for (const watch of [
      () => get(`${market.channel}/vast`),
      async () => get(readVmap(await get(`${market.channel}/vmap`)).breaks[0].source.url),
      () => market.play({ session: { reporting: 'client' } }),
      () => market.play({ session: { reporting: 'server' } }),
    ]) {
      await watch();
      ways.push({ ssai: lastImp(market).ssai, skip: lastImp(market).video.skip });
    }
    expect(ways).toEqual([
      { ssai: 1, skip: undefined },
      { ssai: 1, skip: undefined },
      { ssai: 2, skip: 0 },
      { ssai: 3, skip: 0 },
    ]);
  });

  it.concurrent.each([
    [{ tolerance: '0s' }, 29.97, { poddur: 29, maxduration: 29 }],
    [{ tolerance: '0.1s' }, 29.6, { poddur: 29, maxduration: 29 }],
    [{}, 29.97, { poddur: 30, maxduration: 30 }],
    [{ minAdDuration: '5.005s', maxAdDuration: '14.985s' }, 30, { poddur: 30, maxduration: 15, minduration: 5 }],
    [
      { minAdDuration: '5.005s', maxAdDuration: '14.985s', tolerance: '0s' },
      30,
      { poddur: 30, maxduration: 14, minduration: 6 },
    ],
  ])(
    'tells bidders and ad servers the same lengths, and takes an ad of the longest, for %j and %d s',
    async (pod, seconds, lengths) => {
      const market = newMarket();
      const url = `${market.url}/tag?s=[BREAKMAXDURATION]&s=[BREAKMAXADLENGTH]&s=[BREAKMINADLENGTH]`;
      await market.put({
        pod,
        adServers: [{ id: 'direct', url, timeout: '10s' }],
        bidders: [market.bidder('dsp', ({ imp }) => [market.bid('ad', 9, { seconds: imp[0].video.maxduration })])],
      });
      expect(titlesIn((await market.play({ seconds })).vast)).toEqual(['ad']);
      expect(lastImp(market).video).toMatchObject(lengths);
      const [poddur, maxduration, minduration] = market.calls('tag')[0].query.getAll('s').map(Number);
      expect({ poddur, maxduration, minduration }).toMatchObject(lengths);
    },
  );

  it.concurrent('offers a break of 29.97 s as 30, with what is known of the player and the pod', async () => {
    const market = newMarket();
    await market.put({
      pod: { separateCategories: false, floorCpmPerSecond: 0.2 },
      inventory: { skippable: true, playbackMethods: [1] },
      bidders: [market.bidder('dsp', [market.bid('ad', 9, { seconds: 30 })])],
    });
    const session = { device: { type: 'ctv' }, params: { app_bundle: 'example.tv' } };
    expect(titlesIn((await market.play({ seconds: 29.97, session })).vast)).toEqual(['ad']);
    expect(lastImp(market).video).toMatchObject({
      ...{ poddur: 30, maxduration: 30, startdelay: -1, mincpmpersec: 0.2 },
      ...{ poddedupe: [1, 3, 4], skip: 1, playbackmethod: [1], pos: 7 },
    });
    expect(market.requests('dsp')[0].app.bundle).toBe('example.tv');
  });
});

describe('consent', () => {
  const device = { ip: '203.0.113.9', ifa: 'my-id', ua: 'Telly/1.0' };
  const addressesAt = (market, path) =>
    Object.fromEntries(market.calls(path).map(({ query, headers }) => [query.get('ad'), headers['x-device-ip']]));

  it.concurrent('is judged for each bidder and each of its URLs', async () => {
    const market = newMarket();
    const bid = (name, more = {}) => market.bid(name, 9, more);
    market.on('markup', ({ query }) => vastOf({ id: query.get('ad') }));
    const byNurl = (name) => bid(name, { adm: undefined, nurl: `${market.url}/markup?ad=${name}` });
    const elsewhere = bid('passedOn', { burl: `${market.url}/bill?ad=passedOn&c=\${GDPR_CONSENT_7}` });
    await market.put({
      bidders: [
        market.bidder('yes', [byNurl('allowed'), elsewhere], { vendorId: 42 }),
        market.bidder('no', [byNurl('refused')], { vendorId: 7 }),
      ],
    });
    const privacy = { gdprConsent: tcString({ vendors: [42] }) };
    await market.showAds((await market.play({ seconds: 45, session: { device, privacy } })).vast);

    const [[yes], [no]] = [market.requests('yes'), market.requests('no')];
    expect(yes.device.ifa).toBe('my-id');
    expect(no.device.ifa).toBeUndefined();
    expect(yes.regs.gdpr).toBe(1);
    expect(addressesAt(market, 'markup')).toEqual({ allowed: '203.0.113.9', refused: '203.0.113.0' });
    const billed = { allowed: '203.0.113.9', refused: '203.0.113.0', passedOn: '203.0.113.0' };
    await eventually(() => expect(addressesAt(market, 'bill')).toEqual(billed));
    expect(market.calls('bill').map(({ headers }) => headers['x-device-user-agent'])).toEqual(
      Array(3).fill('Telly/1.0'),
    );
    await market.expectNotices('win', ['passedOn=9']);
    expect(addressesAt(market, 'win')).toEqual({ passedOn: undefined });
  });

  it.concurrent('holds where any call for a bid is redirected to a refused vendor', async () => {
    const [market, refused] = [newMarket(), new Market(breakwater, other)];
    const redirect = (path, status = 302) =>
      market.on(path, (_, response) => response.writeHead(status, { location: `${refused.url}/${path}` }).end());
    for (const path of ['markup', 'vast', 'bill']) redirect(path);
    redirect('moved', 307);
    refused.on('markup', () => wrapperOf(`${market.url}/vast`));
    refused.on('vast', () => vastOf({ id: 'ad' }));
    await market.put({
      bidders: [
        market.bidder('dsp', [market.bid('ad', 9, { adm: undefined, nurl: `${market.url}/markup` })], { vendorId: 42 }),
        { id: 'moved', url: `${market.url}/moved`, timeout: '10s', vendorId: 42, gzip: true },
        refused.bidder('no', [], { vendorId: 7 }),
      ],
    });
    await market.createSupplyKey('tv');
    const consent = tcString({ vendors: [42] });
    await market.showAds((await market.play({ session: { device, privacy: { gdprConsent: consent } } })).vast);
    await market.notify(bidsIn(await market.sell({ device, user: { consent } }))[0].burl, 9);
    await eventually(() => expect(refused.calls('bill')).toHaveLength(2));

    const addresses = (host) => [
      ...['markup', 'vast', 'bill'].flatMap((path) => host.calls(path).map(({ headers }) => headers['x-device-ip'])),
      ...host.calls('moved').map((call) => requestOf(call).device.ip),
    ];
    expect(addresses(market)).toEqual(Array(8).fill('203.0.113.9'));
    expect(addresses(refused)).toEqual(Array(8).fill('203.0.113.0'));
  });

  it.concurrent('is filled into every bid notice, in our own breaks and in a resale', async () => {
    const market = newMarket();
    const urlOf = (path) => `${market.url}/${path}?g=\${GDPR}&c=\${GDPR_CONSENT_42}&u=\${US_PRIVACY}`;
    const notices = { nurl: urlOf('win'), burl: urlOf('bill'), lurl: urlOf('loss') };
    market.on('markup', () => vastOf({ id: 'outbid', seconds: 30 }));
    const bids = [
      market.bid('won', 9, { seconds: 30, ...notices }),
      market.bid('outbid', 5, { ...notices, adm: undefined, nurl: urlOf('markup') }),
      market.bid('refused', 9, { ...notices, impid: 'unknown' }),
    ];
    await market.put({ bidders: [market.bidder('dsp', bids, { vendorId: 42 })] });
    await market.createSupplyKey('tv');
    const consent = tcString({ vendors: [42] });
    await market.showAds((await market.play({ session: { privacy: { gdprConsent: consent } } })).vast);
    await market.notify(bidsIn(await market.sell({ user: { consent } }))[0].burl, 9);
    for (const [path, count] of Object.entries({ markup: 2, win: 2, bill: 2, loss: 4 })) {
      const told = () => market.calls(path).map(({ query }) => Object.fromEntries(query));
      await eventually(() => expect(told()).toEqual(Array(count).fill({ g: '1', c: consent, u: '' })));
    }
  });

  it.concurrent('that names no vendor gives no personal data to a bidder without a vendor id', async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', [])] });
    await market.play({ session: { device, privacy: { gdpr: true, gdprConsent: tcString({ vendors: [] }) } } });
    expect(market.requests('dsp')[0].device).toEqual({ ip: '203.0.113.0', ua: 'Telly/1.0' });
  });

  it.concurrent("is flagged as needed by the viewer's country, in our own breaks and in a resale", async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', []), market.bidder('old', [], { version: '2.5' })] });
    await market.createSupplyKey('tv');
    await get(`${market.channel}/vast?country=DE`);
    await get(`${market.channel}/vast?country=US`);
    await market.sell({ device: { geo: { country: 'DEU' } } });
    expect(market.requests('dsp').map(({ regs }) => regs.gdpr)).toEqual([1, undefined, 1]);
    expect(market.requests('old').map(({ regs }) => regs.ext?.gdpr)).toEqual([1, undefined, 1]);
  });

  it.concurrent('is needed in a country however that is written', async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', [])] });
    await market.createSupplyKey('tv');
    for (const country of ['Germany', 'de-DE', 'UK', 'DE&Country=France', 'Atlantis']) {
      await get(`${market.channel}/vast?ifa=my-id&country=${country}`);
    }
    await market.sell({ device: { ifa: 'my-id', geo: { country: 'uk' } } });
    const [german, british] = ['DEU', 'GBR'].map((country) => ({ gdpr: 1, ifa: undefined, country }));
    const unknown = { gdpr: undefined, ifa: 'my-id', country: undefined };
    const told = market
      .requests('dsp')
      .map(({ regs, device }) => ({ gdpr: regs.gdpr, ifa: device.ifa, country: device.geo?.country }));
    expect(told).toEqual([german, german, british, german, unknown, british]);
  });

  it.concurrent('is judged for each wrapper and billing notice of a resold bid', async () => {
    const market = newMarket();
    market.on('vast', ({ query }) => vastOf({ id: query.get('ad') }));
    const bid = (name, more) =>
      market.bid(name, 9, {
        adm: wrapperOf(`${market.url}/vast?ad=${name}&ifa=[IFA]${more}`),
        burl: `${market.url}/bill?ad=${name}${more}`,
      });
    const bids = [bid('own', ''), bid('passedOn', '&c=${GDPR_CONSENT_7}')];
    await market.put({ bidders: [market.bidder('dsp', bids, { vendorId: 42 })] });
    await market.createSupplyKey('tv');
    const user = { consent: tcString({ vendors: [42] }) };
    const answer = await market.sell({ imp: [videoImp({ poddur: 30 })], device, user, regs: { gdpr: 1 } });
    await Promise.all(bidsIn(answer).map(({ burl }) => market.notify(burl, 9)));

    const addresses = { own: '203.0.113.9', passedOn: '203.0.113.0' };
    expect(addressesAt(market, 'vast')).toEqual(addresses);
    const toldId = market.calls('vast').filter(({ query }) => query.get('ifa') === 'my-id');
    expect(toldId.map(({ query }) => query.get('ad'))).toEqual(['own']);
    await eventually(() => expect(addressesAt(market, 'bill')).toEqual(addresses));
  });
});

describe('our bids to supply partners', () => {
  const namesIn = (answer) => bidsIn(answer).map(({ adm }) => titlesIn(adm)[0]);
  const pod = (more = {}) => [videoImp({ poddur: 300 }, more)];

  it.concurrent("keep the partner's blocks and the channel's, wherever an ad names itself", async () => {
    const market = newMarket();
    const named = (name, more) => market.bid(name, 9, { adm: vastOf({ id: name, more }) });
    market.on('vast', () => vastOf({ id: 'byWrapper' }));
    const wrapper = wrapperOf(`${market.url}/vast`).replace('<Error>', '<Advertiser>rival.example</Advertiser><Error>');
    const bids = [
      named('byName', { advertiser: 'Rival Motors' }),
      named('byDomain', { advertiser: 'shop.theirs.example' }),
      named('byCategory', { categories: [{ code: 'IAB8-5', authority: 'https://iabtechlab.com' }] }),
      market.bid('byWrapper', 9, { adm: wrapper }),
      named('clean', {}),
    ];
    const auction = {
      blockedAdvertisers: ['rival.example', 'rival motors'],
      blockedCategories: ['IAB8'],
      blockedAttributes: [6],
    };
    await market.put({ auction, bidders: [market.bidder('dsp', bids)] });
    await market.campaign('rival', 9, { advertiserDomain: 'rival.example' });
    await market.campaign('beer', 9, { categories: ['IAB8-5'] });
    await market.campaign('loud', 9, { creative: { attributes: [6] } });
    await market.createSupplyKey('tv');
    expect(namesIn(await market.sell({ imp: pod(), badv: ['theirs.example'] }))).toEqual(['clean']);
    await market.expectNotices('loss', ['byName=205', 'byDomain=205', 'byCategory=209', 'byWrapper=205']);
    expect(titlesIn(await get(`${market.channel}/vast?duration=300s`)).sort()).toEqual(['byDomain', 'clean']);
  });

  it.concurrent('keep a block on the domain in the id of Advertiser, as our own pods do', async () => {
    const market = newMarket();
    const named = (id, value) =>
      vastOf({ id, more: { advertiser: id } }).replace('<Advertiser>', `<Advertiser id="${value}">`);
    market.on('vast', () => vastOf({ id: 'wrapped' }));
    market.on('tag', () => named('served', 'rival.example'));
    const wrapper = wrapperOf(`${market.url}/vast`).replace('<Error>', '<Advertiser id="rival.example"/><Error>');
    const ads = { inline: named('inline', 'Rival.example'), wrapper, a: named('a', '1'), b: named('b', '1') };
    const bids = Object.entries(ads).map(([name, adm]) => market.bid(name, 9, { adm }));
    await market.put({
      auction: { blockedAdvertisers: ['rival.example'] },
      adServers: [{ id: 'direct', url: `${market.url}/tag`, cpm: 9, timeout: '10s' }],
      bidders: [market.bidder('dsp', bids)],
    });
    await market.createSupplyKey('tv');
    expect(namesIn(await market.sell({ imp: pod() })).sort()).toEqual(['a', 'b']);
    expect(titlesIn(await get(`${market.channel}/vast?duration=300s`)).sort()).toEqual(['a', 'b']);
  });

  it.concurrent('each have an AdServingId of their own, unless the ad came with one', async () => {
    const market = newMarket();
    const bids = [
      market.bid('bare', 9, { adm: vastOf({ id: 'bare' }).replace(/<AdServingId>.*?<\/AdServingId>/, '') }),
      market.bid('own', 8, { adm: vastOf({ id: 'own', more: { adServingId: 'theirs' } }) }),
    ];
    await market.put({ bidders: [market.bidder('dsp', bids)] });
    await market.campaign('boots', 20);
    await market.createSupplyKey('tv');
    const answers = [await market.sell({ imp: pod() }), await market.sell({ imp: pod() })];
    const ids = answers.flatMap(bidsIn).map(({ adm }) => adsIn(adm)[0].adServingId);
    expect(ids.filter((id) => id === 'theirs')).toHaveLength(2);
    expect(new Set(ids).size).toBe(5);
  });

  it.concurrent('use only https URLs for a secure imp', async () => {
    const market = newMarket();
    const tracked = market.bid('tracked', 9, { adm: vastOf({ id: 'tracked', trackerUrl: 'http://t.example' }) });
    await market.put({ bidders: [market.bidder('dsp', [tracked])] });
    const files = (name, ...schemes) => schemes.map((scheme) => `${scheme}://cdn.example/${name}.mp4`);
    await market.campaign('plain', 30, { creative: { mediaFiles: files('plain', 'http') } });
    await market.campaign('both', 20, {
      creative: { mediaFiles: files('both', 'http', 'https'), clickThroughUrl: 'http://shop.example' },
    });
    await market.createSupplyKey('tv');
    const secure = bidsIn(await market.sell({ imp: pod({ secure: 1 }) }));
    expect(secure.map(({ adm }) => linearOf(adsIn(adm)[0]).mediaFiles.map(({ url }) => url))).toEqual([
      files('both', 'https'),
    ]);
    await market.expectNotices('loss', ['tracked=207']);
    expect(namesIn(await market.sell({ imp: pod({ secure: 0 }) }))).toEqual(['plain', 'both', 'tracked']);
  });

  it.concurrent("keep the advertiser's error URL in a version of VAST that has room for one", async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', [market.bid('ad', 9)])] });
    await market.createSupplyKey('tv');
    const [{ adm }] = bidsIn(await market.sell({ imp: [videoImp({ protocols: [3] })] }));
    expect(adsIn(adm)[0].errorUrls).toEqual(['https://tracker.example/error?ad=ad&code=[ERRORCODE]']);
    expect(beaconOf(adsIn(adm)[0], 'midpoint')).toContain(breakwater.url);
  });

  it.concurrent("end with a campaign's flight, or with the Expires of a resold ad", async () => {
    const market = newMarket();
    const bid = market.bid('ad', 9, { adm: vastOf({ id: 'ad', more: { expiresSeconds: 100 } }) });
    await market.put({ bidders: [market.bidder('dsp', [bid])] });
    await market.campaign('boots', 20, { endTime: new Date(Date.now() + 1_000_000).toISOString() });
    await market.createSupplyKey('tv');
    const hundreds = bidsIn(await market.sell({ imp: pod() })).map(({ exp }) => Math.ceil(exp / 100));
    expect(hundreds).toEqual([10, 1]);
  });
});

it.concurrent('a percent-encoded adm is decoded, and its macros are filled', async () => {
  const market = newMarket();
  const vast = vastOf({ id: 'ad', more: { impressions: [{ url: 'https://t.example/?p=${AUCTION_PRICE}' }] } });
  await market.put({ bidders: [market.bidder('dsp', [market.bid('ad', 9, { adm: encodeURIComponent(vast) })])] });
  await market.createSupplyKey('tv');
  expect(await get(`${market.channel}/vast`)).toContain('https://t.example/?p=9');
  expect(bidsIn(await market.sell())[0].adm).toContain('https://t.example/?p=9');
});
