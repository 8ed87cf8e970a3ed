import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { titlesIn, vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { cueOut } from '../../breaks/test/fixtures';
import { Market, requestOf } from './fixtures';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

const newMarket = () => new Market(breakwater, partner);
const outcomesOf = (sources) => Object.fromEntries(sources.map(({ sourceId, outcome }) => [sourceId, outcome]));

describe('the bid request for a break', () => {
  it.concurrent('describes the pod, the inventory, the viewer and the rules', async () => {
    const market = newMarket();
    await market.put({
      displayName: 'Cup final',
      floorCpm: 4,
      pod: { maxAds: 5, maxAdDuration: '30s', floorCpmPerSecond: 0.2 },
      bidders: [market.bidder('dsp', [], { gzip: true, headers: { authorization: 'Basic c2VjcmV0' } })],
      inventory: { app: { bundle: 'example.tv' }, seller: { domain: 'tv.example', id: '7' }, ssai: 'server' },
      auction: {
        blockedAdvertisers: ['rival.example'],
        blockedCategories: ['IAB25'],
        blockedAttributes: [13],
        durationFloors: [{ minDuration: '16s', floorCpm: 9 }],
        deals: [
          { id: 'ours', floorCpm: 20, pricing: 'fixed', seats: ['a'] },
          { id: 'secret', bidders: ['other'] },
        ],
      },
    });
    const eids = [{ source: 'id.example', uids: [{ id: 'u1' }] }];
    const device = { ip: '203.0.113.9', ifa: 'abc', ifaType: 'rida', type: 'ctv', country: 'US', eids };
    const { sessionId } = await market.play({
      seconds: 90,
      session: { device: { ...device, omidpn: 'Player', omidpv: '1.2' } },
    });
    const [call] = market.calls('bid/dsp');
    const request = requestOf(call);
    expect(call.headers).toMatchObject({
      authorization: 'Basic c2VjcmV0',
      'content-encoding': 'gzip',
      'x-openrtb-version': '2.6',
    });
    expect(request).toMatchObject({
      at: 1,
      cur: ['USD'],
      badv: ['rival.example'],
      bcat: ['IAB25'],
      app: { bundle: 'example.tv', content: { id: 'tv', title: 'Cup final', livestream: 1 } },
      device: { ip: '203.0.113.9', ifa: 'abc', devicetype: 3, geo: { country: 'USA' }, ext: { ifa_type: 'rida' } },
      user: { eids },
      source: {
        schain: { complete: 1, ver: '1.0', nodes: [{ asi: 'tv.example', sid: '7', hp: 1, rid: request.id }] },
        ext: { omidpn: 'Player', omidpv: '1.2' },
      },
      imp: [
        {
          bidfloor: 4,
          bidfloorcur: 'USD',
          ssai: 3,
          pmp: { private_auction: 0, deals: [{ id: 'ours', at: 3, bidfloor: 20, wseat: ['a'] }] },
          video: { poddur: 90, maxseq: 5, maxduration: 30, api: [7], battr: [13] },
        },
      ],
    });
    expect(request.imp[0].video.mincpmpersec).toBeUndefined();
    expect(request.imp[0].video.durfloors).toEqual([
      { maxdur: 15, bidfloor: 4 },
      { mindur: 16, maxdur: 30, bidfloor: 9 },
    ]);
    expect(JSON.stringify(request)).not.toContain(sessionId);
  });

  it.concurrent('sends gpp_sid as integers, and moves the signals under ext for 2.5', async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('new', []), market.bidder('old', [], { version: '2.5' })] });
    const privacy = { gdpr: '0', gdpr_consent: 'CONSENT', us_privacy: '1YNN', gpp: 'DBABLA~x', gpp_sid: '7,8' };
    await market.play({ seconds: 45, session: { privacy } });
    const [[current], [old]] = [market.requests('new'), market.requests('old')];
    const regs = { gdpr: 0, us_privacy: '1YNN', gpp: 'DBABLA~x', gpp_sid: [7, 8] };
    expect(current.regs).toEqual(regs);
    expect(current.user).toEqual({ consent: 'CONSENT' });
    expect(old.regs).toEqual({ gpp: 'DBABLA~x', gpp_sid: [7, 8], ext: regs });
    expect(old.user).toEqual({ ext: { consent: 'CONSENT' } });
    expect(old.source).toEqual({ tid: old.id, ext: { schain: current.source.schain } });
    const slots = old.imp.map(({ video: { sequence, poddur, podid, ext } }) => ({
      sequence,
      poddur,
      podid,
      extPodid: ext.podid,
    }));
    const extPodid = current.imp[0].video.podid;
    expect(slots).toEqual([1, 2, 3].map((sequence) => ({ sequence, poddur: undefined, podid: undefined, extPodid })));
  });

  it.concurrent('keeps personal data from bidders when the viewer has opted out', async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', [])] });
    const device = { ip: '203.0.113.9', ifa: 'my-id', eids: [{ source: 'id.example', uids: [{ id: 'my-uid' }] }] };
    await market.play({ session: { device, privacy: { us_privacy: '1YYN' } } });
    const [request] = market.requests('dsp');
    expect(request.device.ip).toBe('203.0.113.0');
    expect(JSON.stringify(request)).not.toMatch(/my-id|my-uid/);
  });
});

describe('the auction for a break', () => {
  it.concurrent('takes several minimal bids from a bidder that knows nothing of pods', async () => {
    const market = newMarket();
    const bare = (id, price) => ({ id, price, adm: vastOf({ id }) });
    await market.put({ bidders: [market.bidder('dsp', [bare('a', 5), bare('b', 9), bare('c', 7)])] });
    expect(titlesIn((await market.play()).vast).sort()).toEqual(['b', 'c']);
    await market.expectBidders([{ requests: 1, bids: 3, wins: 2, losses: { outbid: 1 }, breaker: 'closed' }]);
  });

  it.concurrent('tells a winner its price in its own currency, everywhere and before adjustment', async () => {
    const market = newMarket();
    await market.rates({ EUR: 0.93 });
    const impressions = [
      { url: 'https://t.example/a?p=${AUCTION_PRICE}' },
      { url: 'https://t.example/b?p=${AUCTION_PRICE}' },
    ];
    const bid = market.bid('euro', 8, { adm: vastOf({ id: 'euro', more: { impressions } }) });
    await market.put({ bidders: [market.bidder('dsp', [bid], { response: { cur: 'EUR' }, priceAdjustment: 0.5 })] });
    const { vast } = await market.play();
    expect(vast.match(/\?p=[^\]]*/g)).toEqual(['?p=8', '?p=8']);
    await market.expectNotices('win', ['euro=8']);
    expect(market.calls('bill')).toEqual([]);
    await Promise.all([market.showAds(vast), market.showAds(vast)]);
    await market.expectNotices('bill', ['euro=8']);
    await market.expectBidders([{ wins: 1, impressions: 1, spendMicros: { USD: 8_602 } }]);
  });

  it.concurrent('converts once before the floor, reads no cur as USD, and refuses what has no rate', async () => {
    const market = newMarket();
    await market.rates({ JPY: 150 });
    const bidders = [
      market.bidder('a', [market.bid('yen', 900)], { response: { cur: 'JPY' } }),
      market.bidder('b', [market.bid('plain', 11)]),
      market.bidder('c', [market.bid('franc', 50)], { response: { cur: 'CHF' } }),
    ];
    await market.put({ floorCpm: 10, bidders });
    expect((await market.play()).reasons).toEqual({ yen: 'below_floor', plain: 'won', franc: 'no_rate' });
    await market.expectNotices('loss', ['yen=100', 'franc=3']);
  });

  it.concurrent('gives a bidder less time than is left, and cuts off one that stalls in its body', async () => {
    const market = newMarket();
    const bidders = [market.bidder('good', [market.bid('ad', 5)]), market.bidder('stalls', [], { timeout: '3s' })];
    let hungUp;
    market.on('bid/stalls', (_call, response) => {
      hungUp = new Promise((resolve) => response.on('close', resolve));
      response.writeHead(200).write('{"id":');
      return response;
    });
    await market.put({ justInTimeDeadline: '9s', bidders });
    const { vast, sources } = await market.play();
    expect(titlesIn(vast)).toEqual(['ad']);
    expect(outcomesOf(sources)).toEqual({ good: 'ok', stalls: 'timeout' });
    expect(market.requests('good')[0].tmax).toBeLessThan(8_900);
    await hungUp;
  });

  it.concurrent('decompresses an answer up to a size limit, and reads a 204 labelled gzip as no bid', async () => {
    const market = newMarket();
    const bidders = ['zipped', 'none', 'bomb', 'garbage'].map((id) => market.bidder(id, []));
    const zipped = (status, body) => (_call, response) =>
      response.writeHead(status, { 'content-encoding': 'gzip' }).end(body);
    market.on(
      'bid/zipped',
      zipped(200, gzipSync(JSON.stringify({ seatbid: [{ bid: [market.bid('ad', 5, { impid: '1' })] }] }))),
    );
    market.on('bid/none', zipped(204, undefined));
    market.on('bid/bomb', zipped(200, gzipSync(Buffer.alloc(20_000_000, ' '))));
    market.on('bid/garbage', () => '<html>');
    await market.put({ bidders });
    const { vast, sources } = await market.play();
    expect(titlesIn(vast)).toEqual(['ad']);
    expect(outcomesOf(sources)).toEqual({ zipped: 'ok', none: 'empty', bomb: 'error', garbage: 'error' });
  });

  it.concurrent('takes markup from adm, or else from one call of nurl, and refuses a bid with neither', async () => {
    const market = newMarket();
    market.on('markup', () => vastOf({ id: 'fetched' }));
    const bids = [
      market.bid('fetched', 9, { adm: undefined, nurl: `${market.url}/markup?price=\${AUCTION_PRICE}` }),
      market.bid('both', 8),
      market.bid('neither', 7, { adm: undefined, nurl: undefined }),
    ];
    await market.put({ bidders: [market.bidder('dsp', bids)] });
    const { vast, reasons } = await market.play();
    expect(reasons).toEqual({ fetched: 'won', both: 'won', neither: 'missing_markup' });
    await market.showAds(vast);
    await market.expectNotices('bill', ['fetched=9', 'both=8']);
    await market.expectNotices('win', ['both=8']);
    await market.expectNotices('loss', ['neither=7']);
    expect(market.calls('markup').map(({ query }) => query.get('price'))).toEqual(['9']);
  });

  it.concurrent('states the wait until air in exp, and replaces a bid that would expire before air', async () => {
    const market = newMarket();
    const bids = [market.bid('stale', 50, { exp: 60, seconds: 30 }), market.bid('fresh', 5, { exp: 300, seconds: 30 })];
    await market.put({ prefetch: { lead: '200s', margin: '150s' }, bidders: [market.bidder('dsp', bids)] });
    expect((await market.play({ inMs: 190_000 })).reasons).toEqual({ stale: 'expired', fresh: 'won' });
    expect(market.requests('dsp')[0].imp[0].exp).toBeGreaterThan(190 + 30);
    // Prefetch may have decided at the same moment as the viewer asked, and then one of the two decisions is dropped.
    await eventually(() => {
      const stale = market.calls('loss').filter(({ query }) => query.get('ad') === 'stale');
      expect(stale.map(({ query }) => query.get('loss'))).toEqual(market.requests('dsp').map(() => '2'));
    });
  });

  it.concurrent('refuses each bad bid alone, with a reason, and takes one without a crid', async () => {
    const market = newMarket();
    const bids = [
      market.bid('lost', 9, { impid: 'nowhere' }),
      market.bid('blocked', 9, { adomain: ['https://shop.Rival.example/x'] }),
      market.bid('negative', -1),
      market.bid('absurd', 90_000),
      market.bid('wordy', 'a lot'),
      market.bid('html', 9, { adm: '<div/>' }),
      market.bid('nameless', 3, { crid: undefined }),
    ];
    await market.put({ auction: { blockedAdvertisers: ['rival.example'] }, bidders: [market.bidder('dsp', bids)] });
    expect(titlesIn((await market.play()).vast)).toEqual(['nameless']);
    await market.expectNotices('loss', ['lost=3', 'blocked=205', 'negative=9', 'absurd=3', 'wordy=9', 'html=204']);
    const refusals = { unknown_imp: 1, blocked_advertiser: 1, bad_price: 2, above_ceiling: 1, bad_markup: 1 };
    await market.expectBidders([{ bids: 7, refusals }]);
  });

  it.concurrent('holds bids to rqddurs and mincpmpersec, by the length in their VAST', async () => {
    const market = newMarket();
    market.on('long', () => vastOf({ id: 'wrapped', seconds: 30 }));
    const bids = [
      market.bid('cheap', 12, { dur: 30, seconds: 30 }),
      market.bid('odd', 40, { dur: 20, seconds: 20 }),
      market.bid('unstated', 8),
      market.bid('unstatedOdd', 40, { seconds: 20 }),
      market.bid('misstated', 40, { dur: 15, seconds: 20 }),
      market.bid('wrapped', 12, { adm: wrapperOf(`${market.url}/long`, market.url) }),
    ];
    await market.put({
      pod: { floorCpmPerSecond: 0.5, minAdDuration: '5s', maxAdDuration: '30s' },
      auction: { adDurations: ['15s', '30s', '60s'] },
      bidders: [market.bidder('dsp', bids)],
    });
    expect((await market.play({ seconds: 120 })).reasons).toEqual({
      cheap: 'below_floor',
      odd: 'wrong_duration',
      unstated: 'won',
      unstatedOdd: 'wrong_duration',
      misstated: 'wrong_duration',
      wrapped: 'below_floor',
    });
    const { rqddurs, minduration, maxduration } = market.requests('dsp')[0].imp[0].video;
    expect({ rqddurs, minduration, maxduration }).toEqual({
      rqddurs: [15, 30],
      minduration: undefined,
      maxduration: undefined,
    });
    await market.expectNotices('loss', ['cheap=100', 'odd=200', 'unstatedOdd=200', 'misstated=200', 'wrapped=100']);
  });

  it.concurrent('clears a second-price auction at the runner-up, and a fixed deal at its price', async () => {
    const market = newMarket();
    const impressions = [{ url: 'https://t.example/?p=${AUCTION_PRICE}&m=${AUCTION_MBR}' }];
    const bids = [
      market.bid('top', 20, { adm: vastOf({ id: 'top', more: { impressions } }) }),
      market.bid('second', 12),
      market.bid('deal', 30, { dealid: 'fixed' }),
    ];
    await market.put({
      floorCpm: 10,
      auction: { pricing: 'second', deals: [{ id: 'fixed', pricing: 'fixed', floorCpm: 6, priority: 5 }] },
      bidders: [market.bidder('dsp', bids)],
    });
    const { vast } = await market.play();
    expect(vast).toContain('?p=12&m=0.6');
    await market.showAds(vast);
    await market.expectNotices('win', ['top=12', 'deal=6']);
    await market.expectNotices('bill', ['top=12', 'deal=6']);
    await market.expectNotices('loss', ['second=102']);
    await market.expectBidders([{ spendMicros: { USD: 18_000 } }]);
  });

  it.concurrent('plays the bids for a structured pod in the slots that they were made for', async () => {
    const market = newMarket();
    const bids = ({ imp }) =>
      imp.map(({ id, video }, at) => market.bid(`slot${video.slotinpod}`, 5 + at, { impid: id }));
    await market.put({ bidders: [market.bidder('dsp', bids, { podShape: 'structured' })] });
    expect(titlesIn((await market.play({ seconds: 45 })).vast)).toEqual(['slot1', 'slot0', 'slot-1']);
  });

  it.concurrent.each([
    ['first', 5, '8'],
    ['second', 5, '4.65'],
    ['second', 8.602, '8'],
  ])(
    "fills the macros in and behind a wrapper's URL, at %s price over a floor of %d",
    async (pricing, floorCpm, price) => {
      const market = newMarket();
      await market.rates({ EUR: 0.93 });
      const impressions = [{ url: 'https://t.example/?p=${AUCTION_PRICE}&c=${AUCTION_CURRENCY}' }];
      market.on('vast', () => vastOf({ id: 'top', more: { impressions } }));
      const adm = wrapperOf(`${market.url}/vast?p=\${AUCTION_PRICE}`, market.url);
      const bidder = market.bidder('dsp', [market.bid('top', 8, { adm })], { response: { cur: 'EUR' } });
      await market.put({ auction: { pricing }, floorCpm, bidders: [bidder] });
      expect((await market.play({ seconds: 15 })).vast).toContain(`?p=${price}&c=EUR`);
      expect(market.calls('vast').map(({ query }) => query.get('p'))).toEqual(['8']);
      await market.expectNotices('win', [`top=${price}`]);
    },
  );

  it.concurrent("converts an ad server's price by the same rates", async () => {
    const market = newMarket();
    await market.rates({ EUR: 0.5 });
    const pricing = { model: 'cpm', currency: 'EUR', amount: '6' };
    market.on('ads', () => vastOf({ id: 'euro', seconds: 30, more: { pricing } }, { id: 'usd', seconds: 30, cpm: 11 }));
    await market.put({ adServers: [{ id: 'direct', url: `${market.url}/ads`, timeout: '10s' }] });
    expect(titlesIn((await market.play()).vast)).toEqual(['euro']);
  });
});

describe('pods that change after they are decided', () => {
  async function withSpareBid(exp) {
    const market = newMarket();
    const bid = (name, price, more = {}) => market.bid(name, price, { seconds: 30, ...more });
    await market.put({
      prefetch: { margin: '0s', maxRenewals: 0 },
      bidders: [market.bidder('dsp', [bid('top', 9, { exp }), bid('twin', 7, { exp }), bid('next', 5)])],
    });
    const givePod = await market.prefetch();
    await market.expectNotices('win', ['top=9']);
    await market.expectNotices('loss', ['twin=102']);
    return { market, givePod };
  }

  it.concurrent('a bid that expires while its break slips gives way to one that outlives it', async () => {
    const { market, givePod } = await withSpareBid(2);
    await sleep(2_100);
    const [vast, again] = await Promise.all([givePod(), givePod()]);
    expect(titlesIn(vast)).toEqual(['next']);
    expect(titlesIn(again)).toEqual(['next']);
    await market.showAds(vast);
    await market.expectNotices('bill', ['next=5']);
    await market.expectNotices('win', ['top=9', 'next=5']);
    await market.expectNotices('loss', ['twin=102', 'top=2']);
    await market.expectBidders([{ losses: { outbid: 1, expired: 1 }, spendMicros: { USD: 5_000 } }]);
  });

  it.concurrent('a spare bid that was not needed gets its loss notice when the pod is given', async () => {
    const { market, givePod } = await withSpareBid(300);
    expect(titlesIn(await givePod())).toEqual(['top']);
    await market.expectNotices('loss', ['twin=102', 'next=102']);
  });

  it.concurrent('a winner that is trimmed from a shorter break gets its loss notice', async () => {
    const market = newMarket();
    await market.put({ bidders: [market.bidder('dsp', [market.bid('kept', 9), market.bid('cut', 5)])] });
    const givePod = await market.prefetch();
    await breakwater.ok('POST', `${market.channel}/cues`, { scte35: cueOut(1, 15) });
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${market.channel}/breaks`)).breaks).toMatchObject([{ state: 'COMPLETE' }]),
    );
    expect(titlesIn(await givePod())).toEqual(['kept']);
    await market.expectNotices('loss', ['cut=2']);
  });
});
