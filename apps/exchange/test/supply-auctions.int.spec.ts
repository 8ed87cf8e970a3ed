import { gzipSync } from 'node:zlib';
import { adsIn, beaconOf, vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { corpusFiles, readCorpus } from '../../../test/support/corpus';
import { describeWithCorpus } from '../../../test/support/describe-if';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { vastSchemaErrors } from '../../../test/support/xsd';
import { bidsIn, Market, videoImp } from './fixtures';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

async function withCampaigns(campaigns: Record<string, [number, object?]>) {
  const market = new Market(breakwater, partner);
  for (const [id, [cpm, more]] of Object.entries(campaigns)) await market.campaign(id, cpm, more);
  await market.createSupplyKey();
  return market;
}

async function withBidders(bidders: (market: Market) => object[], settings = {}) {
  const market = new Market(breakwater, partner);
  await market.put({ bidders: bidders(market), ...settings });
  await market.createSupplyKey('tv');
  return market;
}

const winnersOf = (answer) => bidsIn(answer).map(({ cid }) => cid);

describe('bids from campaigns', () => {
  let market: Market;
  beforeAll(async () => {
    market = await withCampaigns({
      cars: [
        30,
        { seconds: 30, advertiserDomain: 'cars.example', categories: ['IAB2-3'], creative: { attributes: [6] } },
      ],
      soap: [20, { advertiserDomain: 'soap.example', categories: ['IAB18'], dealIds: ['d1'] }],
      webm: [10, { creative: { mediaFiles: ['https://cdn.example/a.webm', 'https://cdn.example/a.mp4'] } }],
      house: [99, { kind: 'house' }],
      abroad: [99, { targeting: { countries: ['NZ'] } }],
    });
    await market.rates({ EUR: 0.5 });
  });

  it('answers with VAST, our beacons, labels and notice URLs', async () => {
    const answer = await market.sell();
    expect(answer.json).toMatchObject({ id: 'theirs', cur: 'USD', seatbid: [{ seat: market.network }] });
    const [bid] = bidsIn(answer);
    expect(bid).toMatchObject({ impid: '1', price: 30, dur: 30, adomain: ['cars.example'], cat: ['IAB2-3'], mtype: 2 });
    expect((await breakwater.request('GET', beaconOf(adsIn(bid.adm)[0], 'impression'))).status).toBe(204);
  });

  describeWithCorpus("against IAB's schema", () => {
    it('answers with valid VAST', async () => {
      const [bid] = bidsIn(await market.sell());
      expect(await vastSchemaErrors(bid.adm, '4.2')).toEqual([]);
    });
  });

  const deal = (fields) => ({ pmp: { private_auction: 1, deals: [{ id: 'd1', ...fields }] } });
  it.each([
    ['badv', { badv: ['CARS.example'] }, ['soap']],
    ['bcat, for its subcategories too', { bcat: ['IAB2', 'IAB1'] }, ['soap']],
    ['battr', { imp: [videoImp({ battr: [6] })] }, ['soap']],
    ['mimes', { imp: [videoImp({ mimes: ['video/webm'] })] }, ['webm']],
    ['maxduration', { imp: [videoImp({ maxduration: 20 })] }, ['soap']],
    ['minduration', { imp: [videoImp({ minduration: 31 })] }, []],
    ['rqddurs', { imp: [videoImp({ rqddurs: [15] })] }, ['soap']],
    ['mincpmpersec', { imp: [videoImp({ mincpmpersec: 1.1 })] }, ['soap']],
    ['durfloors', { imp: [videoImp({ durfloors: [{ mindur: 16, bidfloor: 31 }] })] }, ['soap']],
    ['a floor that is met exactly', { imp: [videoImp({}, { bidfloor: 30 })] }, ['cars']],
    ['a floor in another currency', { imp: [videoImp({}, { bidfloor: 15.001, bidfloorcur: 'EUR' })] }, []],
    ['a floor without a rate', { imp: [videoImp({}, { bidfloor: 1, bidfloorcur: 'CHF' })] }, []],
    ['a currency without a rate', { cur: ['CHF'] }, []],
    ['protocols that we cannot write', { imp: [videoImp({ protocols: [1, 9] })] }, []],
    ['an overlay', { imp: [videoImp({ linearity: 2 })] }, []],
    ['a blocked seat', { wseat: ['someone'] }, []],
    ['a private auction', { imp: [videoImp({}, deal({}))] }, ['soap']],
    ["a deal's floor", { imp: [videoImp({}, deal({ bidfloor: 21 }))] }, []],
    ['targeting', { device: { geo: { country: 'NZL' } } }, ['abroad']],
    ['a dynamic pod', { imp: [videoImp({ poddur: 45 })] }, ['cars', 'soap']],
    ['maxseq', { imp: [videoImp({ poddur: 120, maxseq: 1 })] }, ['cars']],
    ['a 2.5 pod', { imp: ['1', '2'].map((id) => videoImp({ sequence: id }, { id })) }, ['cars', 'soap']],
    ['imps that are no pod', { imp: ['1', '2'].map((id) => videoImp({}, { id })) }, ['cars', 'cars']],
  ])('honours %s', async (_name, request, expected) => {
    const answer = await market.sell(request);
    expect(answer.status).toBe(expected.length > 0 ? 200 : 204);
    expect(winnersOf(answer).sort()).toEqual(expected);
  });

  it("answers in the partner's currency and VAST version, and at a fixed deal's price", async () => {
    const answer = await market.sell({ cur: ['CHF', 'EUR'], imp: [videoImp({ protocols: [2, 3] })] });
    expect(answer.json.cur).toBe('EUR');
    expect(bidsIn(answer)[0]).toMatchObject({ price: 15, protocol: 3 });
    expect(bidsIn(answer)[0].adm).toContain('<VAST version="3.0"');
    const fixed = await market.sell({ imp: [videoImp({}, deal({ at: 3, bidfloor: 12 }))] });
    expect(bidsIn(fixed)).toMatchObject([{ dealid: 'd1', price: 12 }]);
  });

  it('reads gzip, a BOM, unknown fields and fields of the wrong JSON type', async () => {
    const imp = [{ id: 7, bidfloor: '1.5', pmp: null, video: { mimes: 'video/mp4', maxduration: '20', novel: {} } }];
    const text = `\ufeff${JSON.stringify({ id: 42, tmax: '9000', test: false, cur: 'usd', imp, regs: { gpp_sid: '7,8' }, user: [], device: { lmt: 'true', ext: [] }, novel: 1 })}`;
    const answer = await market.sell(gzipSync(text), { 'content-encoding': 'gzip' });
    expect(answer.json.id).toBe('42');
    expect(bidsIn(answer)).toMatchObject([{ impid: '7', cid: 'soap' }]);
  });

  it.each([
    [{ id: undefined }, 'id: is required'],
    [{ imp: [] }, 'imp: '],
    [{ imp: [videoImp(), videoImp()] }, 'imp: must have distinct ids'],
    [{ imp: [videoImp({ mimes: undefined })] }, 'imp[0].video.mimes: is required'],
    [{ imp: [videoImp({}, { bidfloor: 'low' })] }, 'imp[0].bidfloor: '],
    [{ tmax: -1 }, 'tmax: '],
    [Buffer.from('[]'), 'body: '],
    [Buffer.from('{"id"'), 'body: is not valid JSON'],
  ])('names the field of a bad request (%#)', async (request, message) => {
    const { status, json } = await market.sell(request);
    expect(status).toBe(400);
    expect(json.error.message.slice(0, message.length)).toBe(message);
  });

  it('lets a key reach only its own network and channel', async () => {
    const status = async (key, query = '') =>
      (
        await breakwater.request('POST', `/openrtb2/auction${query}`, {
          key,
          body: { id: '1', tmax: 9_000, imp: [videoImp()] },
        })
      ).status;
    const [supply, reader] = [await market.key('supply'), await market.key('reader')];
    await withCampaigns({ elsewhere: [1] });
    expect(await status(null)).toBe(401);
    expect(await status(reader)).toBe(403);
    expect(await status(supply, '?network=other')).toBe(403);
    expect(await status(supply, '?assetKey=tv')).toBe(403);
    expect(await status(undefined)).toBe(400);
    expect(await status(undefined, `?network=${market.network}`)).toBe(200);
  });

  describeWithCorpus('the requests of the corpus', () => {
    const EXPECTED = {
      'iab-2.6-dynamic-pod': ['1:cars', '1:soap', '1:webm'],
      'iab-2.6-hybrid-pod': ['1:soap', '2:cars', '2:webm'],
      'prebid-server-cadent-ctv': ['some_test_ad_id:cars'],
      'prebid-server-freewheel-dynamic-pod': ['imp-1:cars', 'imp-1:soap', 'imp-1:webm'],
      'prebid-server-ix-structured-pod': ['test-imp-id-1:cars', 'test-imp-id-2:soap'],
      'prebid-server-madsense-web-pod': ['test-imp-id-2:cars', 'test-imp-id:cars'],
      'prebid-server-smaato-multiple-pods': ['1_1:cars', '1_2:soap'],
      'spec-2.5-video': ['1:cars'],
      'spec-2.6-pmp-deal': [],
      'spec-2.6-video': ['1:cars'],
    };

    it('are each answered with the ads that fit them', async () => {
      const answers = {};
      for (const file of corpusFiles('openrtb').filter((name) => name.includes('.request'))) {
        const answer = await market.sell({ ...JSON.parse(String(readCorpus(file))), tmax: 10_000 });
        expect(answer.status).toBeLessThan(300);
        answers[/openrtb\/(.*)\.request/.exec(file)![1]] = bidsIn(answer)
          .map(({ impid, cid }) => `${impid}:${cid}`)
          .sort();
      }
      expect(answers).toEqual(EXPECTED);
    });
  });
});

describe("a supply partner's bid notices", () => {
  it.concurrent('book a sale once, at the cleared price and never above the bid', async () => {
    const market = await withCampaigns({ soap: [20] });
    const [lower, higher, unfilled, lost, audited] = (
      await Promise.all([1, 2, 3, 4, 5].map(() => market.sell()))
    ).flatMap(bidsIn);
    await market.notify(lower.nurl, 12.345);
    expect((await market.read('sales')).sales).toEqual([]);
    expect(await Promise.all([1, 2, 3].map(() => market.notify(lower.burl, 12.345)))).toEqual([204, 204, 204]);
    await market.notify(lower.burl, 19);
    await market.notify(higher.burl, 500);
    expect(await market.notify(unfilled.burl, -3)).toBe(400);
    await market.notify(unfilled.burl, '${AUCTION_PRICE}');
    await market.notify(audited.burl, 'AUDIT');
    await Promise.all([market.notify(lost.lurl, 102), market.notify(lost.lurl, 102)]);

    const first = await market.read('sales?pageSize=2');
    const second = await market.read(`sales?pageSize=2&pageToken=${first.nextPageToken}`);
    expect(first.totals).toEqual([{ currency: 'USD', impressions: 3, priceMicros: 52_345 }]);
    expect([...first.sales, ...second.sales].map(({ id, priceMicros }) => ({ id, priceMicros }))).toEqual([
      { id: unfilled.id, priceMicros: 20_000 },
      { id: higher.id, priceMicros: 20_000 },
      { id: lower.id, priceMicros: 12_345 },
    ]);
    await eventually(async () =>
      expect((await market.read('supplyPartners')).supplyPartners).toMatchObject([
        { requests: 5, bids: 5, wins: 3, losses: { at_supply_partner: 1 }, spendMicros: { USD: 52_345 } },
      ]),
    );
  });

  it.concurrent('refuse a URL that was altered, or made for another kind of bid notice', async () => {
    const market = await withCampaigns({ soap: [20] });
    const [{ burl, lurl }] = bidsIn(await market.sell());
    const altered = burl.replace(/(?<=sale=\w+\..{30})./, (letter) => (letter === 'A' ? 'B' : 'A'));
    expect(await market.notify(altered, 20)).toBe(403);
    expect(await market.notify(lurl.replace('/loss?', '/bill?'), 20)).toBe(403);
    expect((await market.read('sales')).sales).toEqual([]);
  });

  it.concurrent("count towards a campaign's goal", async () => {
    const market = await withCampaigns({ soap: [20, { impressionGoal: 1 }] });
    await market.notify(bidsIn(await market.sell())[0].burl, 20);
    await eventually(async () => expect((await market.sell()).status).toBe(204));
  });

  it.concurrent('have no effect for a test request', async () => {
    const market = await withBidders((own) => [own.bidder('dsp', [own.bid('ad', 9)])]);
    const [[test], [real]] = [bidsIn(await market.sell({ test: 1 })), bidsIn(await market.sell())];
    expect(market.requests('dsp').map((request) => request.test)).toEqual([1, undefined]);
    expect(test.adm).not.toContain('/t/');
    await Promise.all([market.notify(test.burl, 9), market.notify(real.burl, 9)]);
    await market.expectNotices('bill', ['ad=9']);
    expect((await market.read('sales')).sales).toMatchObject([{ id: real.id }]);
  });
});

describe('the list of sales', () => {
  it.concurrent('refuses a period that begins before 1970', async () => {
    await expect(new Market(breakwater, partner).read('sales?from=0000-01-01')).rejects.toThrow(/400.*before 1970/);
  });
});

describe("resale to a channel's bidders", () => {
  it.concurrent('passes on the request and the bid notices, and hides the bidder from the partner', async () => {
    const market = await withBidders((own) => [
      own.bidder('high', [own.bid('high', 25, { adm: wrapperOf(`${own.url}/vast`, 'https://t.example') })]),
      own.bidder('low', [own.bid('low', 15)], { version: '2.5' }),
    ]);
    await market.campaign('soap', 20);
    market.on('vast', () => vastOf({ id: 'high', seconds: 20 }));
    const schain = { complete: 1, ver: '1.0', nodes: [{ asi: 'ssp.example', sid: '1', hp: 1 }] };
    const request = {
      imp: [videoImp({}, { ext: { account: 'private' } })],
      source: { ext: { schain } },
      app: { bundle: 'x' },
    };
    const [[won], [lost]] = [bidsIn(await market.sell(request)), bidsIn(await market.sell(request))];
    expect(won).toMatchObject({ price: 25, dur: 20, crid: 'high' });
    expect(won.adm).toContain('wrapper-impression');
    expect(String(Buffer.from(/sale=\w+\.([\w-]+)/.exec(won.burl)![1], 'base64url'))).not.toContain('http');
    const [asked] = market.requests('high');
    expect(asked).toMatchObject({
      app: { bundle: 'x' },
      source: { schain: { nodes: [{ sid: '1' }, { sid: market.network }] } },
    });
    expect(JSON.stringify(asked)).not.toContain('private');

    await Promise.all([market.notify(won.burl, 21), market.notify(won.burl, 21), market.notify(lost.lurl, 103)]);
    await market.notify(won.nurl, 21);
    await market.expectNotices('win', ['high=25']);
    await market.expectNotices('bill', ['high=25']);
    await market.expectNotices('loss', ['low=102', 'low=102', 'high=103']);
    await market.expectBidders([
      { bidderId: 'high', wins: 1, spendMicros: { USD: 25_000 } },
      { losses: { outbid: 2 } },
    ]);
    expect((await market.read('sales')).sales).toMatchObject([
      { sourceId: 'high', bidMicros: 25_000, priceMicros: 21_000 },
    ]);
  });

  it.concurrent("fills the macros behind a bidder's wrapper, so that the partner cannot", async () => {
    const market = await withBidders((own) => [
      own.bidder('dsp', [own.bid('ad', 25, { adm: wrapperOf(`${own.url}/vast`, 'https://t.example'), api: [7] })]),
    ]);
    market.on('vast', () =>
      vastOf({ id: 'ad', more: { impressions: [{ url: 'https://t.example/?p=${AUCTION_PRICE}' }] } }),
    );
    expect(bidsIn(await market.sell())).toMatchObject([{ adm: expect.stringContaining('?p=25]'), apis: [7] }]);
  });

  it.concurrent('passes over a higher bid whose ad turns out not to fit', async () => {
    const market = await withBidders((own) => [
      own.bidder('a', [own.bid('long', 30, { dur: 15, seconds: 45 }), own.bid('least', 5)]),
      own.bidder('b', [own.bid('fits', 10)]),
    ]);
    expect(bidsIn(await market.sell({ imp: [videoImp({ maxduration: 30 })] }))).toMatchObject([{ crid: 'fits' }]);
    await market.expectNotices('loss', ['long=200', 'least=102']);
  });

  it.concurrent("strips a partner's personal data when consent is missing", async () => {
    const market = await withBidders((own) => [own.bidder('dsp', [])]);
    const device = { ip: '203.0.113.9', ifa: 'me', didsha1: 'me', make: 'Acme', geo: { country: 'DEU', lat: 52.5 } };
    await market.sell({ device, user: { id: 'me', yob: 1980 }, regs: { ext: { gdpr: '1' } } });
    const [{ device: sent, user, regs }] = market.requests('dsp');
    expect(sent).toEqual({ ip: '203.0.113.0', make: 'Acme', geo: { country: 'DEU' } });
    expect(user).toEqual({});
    expect(regs.gdpr).toBe(1);
  });

  it.concurrent('answers without a bidder that would miss tmax', async () => {
    const market = await withBidders((own) => [own.bidder('good', [own.bid('ad', 9)]), own.bidder('silent', [])]);
    market.on('bid/silent', (_call, response) => response);
    await eventually(async () => expect(winnersOf(await market.sell({ tmax: 1_500 }))).toEqual(['good']));
    expect(market.requests('silent')[0].tmax).toBeLessThan(1_400);
  });

  it.concurrent('does not resell a request that has already passed through us', async () => {
    const market = await withBidders((own) => [own.bidder('dsp', [own.bid('ad', 9)])]);
    await market.sell();
    const [ours] = market.requests('dsp');
    for (const request of [ours, { ...ours, id: 'renamed' }, { ...ours, source: undefined }]) {
      const { status, headers } = await market.sell(request);
      expect(status).toBe(204);
      expect(headers.get('x-breakwater-no-bid')).toBe('looped');
    }
    expect(market.requests('dsp')).toHaveLength(1);
  });

  it.concurrent("keeps to a bidder's rate cap", async () => {
    const market = await withBidders((own) => [own.bidder('capped', [], { maxQps: 1 })]);
    const startedMs = Date.now();
    await Promise.all(Array.from({ length: 40 }, () => market.sell()));
    const asked = market.requests('capped').length;
    expect(asked).toBeGreaterThan(0);
    expect(asked).toBeLessThanOrEqual(1.1 + (Date.now() - startedMs) / 1000);
    await market.expectBidders([{ requests: asked, notAsked: { rate_capped: 40 - asked } }]);
  });

  it.concurrent('stops calling a bidder that keeps failing, and later tries it again', async () => {
    const market = await withBidders((own) => [own.bidder('dsp', [])]);
    market.on('bid/dsp', (_call, response) => response.writeHead(503).end());
    let sold = 0;
    while (market.calls('bid/dsp').length === sold && sold++ < 50) await market.sell();
    expect(market.calls('bid/dsp').length).toBeLessThan(sold);
    expect((await market.read('bidders')).bidders[0].breaker).not.toBe('closed');
    market.bidder('dsp', [market.bid('back', 9)]);
    await eventually(async () => expect(winnersOf(await market.sell())).toEqual(['dsp']));
    await market.expectBidders([
      { breaker: 'closed', latencyMs: { p50: expect.any(Number), p99: expect.any(Number) } },
    ]);
  });
});
