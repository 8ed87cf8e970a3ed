import { readFileSync } from 'node:fs';
import { Database } from '#platform/database';
import { titlesIn, vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { bidsIn, Market, videoImp } from './fixtures';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

const newMarket = () => new Market(breakwater, partner);
const tag = async (channel) => (await breakwater.request('GET', `${channel}/vast?duration=30s`)).text;
const expectSpend = (market, id, wanted) =>
  eventually(async () =>
    expect((await breakwater.ok('GET', `${market.path}/campaigns/${id}`)).delivery).toMatchObject(wanted),
  );

async function inTwoCurrencies() {
  const market = newMarket();
  const yen = `${market.path}/channels/yen`;
  await Promise.all([market.put({}), breakwater.ok('PUT', yen, { currency: 'JPY', justInTimeDeadline: '10s' })]);
  await market.rates({ JPY: 150 });
  await market.campaign('boots', 20, { currency: 'USD' });
  return { market, yen };
}

describe("a campaign's money", () => {
  it.concurrent("counts the campaign's price as revenue, and what the supply partner billed as cost", async () => {
    const market = newMarket();
    await market.campaign('boots', 22, { dealIds: ['d1'] });
    await market.createSupplyKey();
    const fixedDeal = { imp: [videoImp({}, { pmp: { deals: [{ id: 'd1', at: 3, bidfloor: 15 }] } })] };
    const [[open], [fixed]] = [bidsIn(await market.sell()), bidsIn(await market.sell(fixedDeal))];
    await market.notify(open.burl, 12);
    await market.notify(fixed.burl, 15);

    const money = { revenueMicros: 44_000, costMicros: 27_000 };
    await expectSpend(market, 'boots', { impressions: 2, currency: 'USD', ...money });
    expect((await market.read('sales')).sales).toMatchObject([
      { bidMicros: 15_000, revenueMicros: 22_000, priceMicros: 15_000 },
      { bidMicros: 22_000, revenueMicros: 22_000, priceMicros: 12_000 },
    ]);
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${market.path}/reports?groupBy=campaign`)).rows).toMatchObject([money]),
    );
  });

  it.concurrent('is kept apart for each currency', async () => {
    const { market, yen } = await inTwoCurrencies();
    await market.showAds(await tag(yen));
    await expectSpend(market, 'boots', { currency: 'JPY', revenueMicros: 3_000_000 });
    await market.showAds(await tag(market.channel));
    await expectSpend(market, 'boots', {
      impressions: 2,
      currency: 'USD',
      revenueMicros: 20_000,
      revenueMicrosByCurrency: { USD: 20_000, JPY: 3_000_000 },
    });
  });
});

describe("a campaign's goal", () => {
  async function withGoal(impressionGoal) {
    const market = newMarket();
    await market.put({});
    await market.campaign('boots', 22, { impressionGoal });
    await market.campaign('soap', 3);
    await market.createSupplyKey();
    return market;
  }
  const ofBoots = (answers) => answers.flatMap(bidsIn).filter(({ cid }) => cid === 'boots');
  const nextOfBoots = (market) =>
    eventually(async () => {
      const [bid] = bidsIn(await market.sell());
      expect(bid.cid).toBe('boots');
      return bid;
    });

  it.concurrent('counts the reservations of open bids, against other bids and against pods', async () => {
    const market = await withGoal(5);
    const imp = ['1', '2'].map((id) => videoImp({}, { id }));
    const answers = await Promise.all(Array.from({ length: 30 }, () => market.sell({ imp })));
    expect(answers.flatMap(bidsIn)).toHaveLength(60);
    expect(ofBoots(answers)).toHaveLength(5);
    expect(titlesIn(await tag(market.channel))).toEqual(['soap']);
    await expectSpend(market, 'boots', { impressions: 0, reserved: 5, available: 0 });

    await Promise.all(answers.flatMap(bidsIn).map(({ burl, price }) => market.notify(burl, price)));
    await expectSpend(market, 'boots', { impressions: 5, reserved: 0, available: 0 });
  });

  it.concurrent('releases the reservation of a bid that lost', async () => {
    const market = await withGoal(1);
    const bid = await nextOfBoots(market);
    expect(bid.exp).toBe(600);
    expect(ofBoots([await market.sell()])).toEqual([]);
    await market.notify(bid.lurl, 102);
    await nextOfBoots(market);
  });

  it.concurrent(
    'releases the reservation of a bid that expired with no bid notice, and keeps that of one that won',
    async () => {
      const market = await withGoal(2);
      const brief = async (exp) => ofBoots([await market.sell({ imp: [videoImp({}, { exp })] })])[0];
      await market.notify((await brief(2)).nurl, 22);
      await brief(3);
      await expectSpend(market, 'boots', { reserved: 1, available: 1 });
      await nextOfBoots(market);
      await expectSpend(market, 'boots', { reserved: 2 });
    },
  );

  it.concurrent('makes no reservation for a test request', async () => {
    const market = await withGoal(1);
    expect(ofBoots([await market.sell({ test: 1 }), await market.sell()])).toHaveLength(2);
  });
});

describe('a second price', () => {
  it.concurrent('is the floor for a lone bidder that offers one creative on every slot', async () => {
    const market = newMarket();
    const bids = ({ imp }) => imp.map(({ id }) => market.bid('ad', 30, { impid: id }));
    const bidders = [market.bidder('dsp', bids, { version: '2.5' })];
    await market.put({ floorCpm: 5, auction: { pricing: 'second' }, bidders });
    const { vast } = await market.play({ seconds: 60 });
    expect(titlesIn(vast)).toEqual(['ad']);
    await market.showAds(vast);
    await market.expectNotices('bill', ['ad=5']);
  });

  it.concurrent('covers all the ads that a long bid displaced', async () => {
    const market = newMarket();
    const bidders = [market.bidder('dsp', [market.bid('long', 45, { seconds: 60 })])];
    await market.put({ auction: { pricing: 'second' }, bidders });
    for (const id of ['boots', 'soap']) await market.campaign(id, 20, { seconds: 30 });
    const { vast } = await market.play({ seconds: 60 });
    expect(titlesIn(vast)).toEqual(['long']);
    await market.showAds(vast);
    await market.expectNotices('bill', ['long=40']);
  });
});

describe('a floor for a range of lengths', () => {
  const shortIsCheap = { durationFloors: [{ maxDuration: '15s', floorCpm: 10 }] };

  it.concurrent("replaces the channel's floor, by the length that the ad really has", async () => {
    const market = newMarket();
    market.on('short', () => vastOf({ id: 'wrapped' }));
    market.on('long', () => vastOf({ id: 'wrappedLong', seconds: 30 }));
    const bids = [
      market.bid('short', 11, { dur: 15 }),
      market.bid('wrapped', 11, { adm: wrapperOf(`${market.url}/short`) }),
      market.bid('onDeal', 11, { dealid: 'open' }),
      market.bid('cheap', 9),
      market.bid('long', 11, { seconds: 30 }),
      market.bid('wrappedLong', 11, { adm: wrapperOf(`${market.url}/long`) }),
      market.bid('misstated', 11, { dur: 15, seconds: 30 }),
      market.bid('longOnDeal', 11, { dealid: 'open', seconds: 30 }),
    ];
    const auction = { ...shortIsCheap, deals: [{ id: 'open' }], pricing: 'second' };
    await market.put({ floorCpm: 20, auction, bidders: [market.bidder('dsp', bids)] });
    expect((await market.play({ seconds: 120 })).reasons).toEqual({
      ...{ short: 'won', wrapped: 'won', onDeal: 'won', longOnDeal: 'below_deal_floor' },
      ...{ cheap: 'below_floor', long: 'below_floor', wrappedLong: 'below_floor', misstated: 'below_floor' },
    });
    await market.expectNotices('win', ['short=10', 'wrapped=10', 'onDeal=10']);
    const [{ video, pmp }] = market.requests('dsp')[0].imp;
    expect(video.durfloors).toEqual([{ maxdur: 15, bidfloor: 10 }]);
    expect(pmp.deals).toEqual([{ id: 'open', at: 2, bidfloorcur: 'USD', durfloors: video.durfloors }]);
  });

  it.concurrent("replaces a supply partner's floor too, but never lowers the channel's in a resale", async () => {
    const market = newMarket();
    await market.put({ floorCpm: 12, bidders: [market.bidder('dsp', [market.bid('resold', 11.5)])] });
    await market.campaign('boots', 11);
    await market.createSupplyKey('tv');
    const imp = [videoImp({ durfloors: [{ maxdur: 15, bidfloor: 10 }] }, { bidfloor: 20 })];
    expect(bidsIn(await market.sell({ imp }))).toMatchObject([{ cid: 'boots', price: 11 }]);
    expect(market.requests('dsp')[0].imp[0].video.durfloors).toEqual([{ maxdur: 15, bidfloor: 12 }]);
  });
});

it.concurrent('a pod takes only those bids that can start before they expire, and plays them first', async () => {
  const market = newMarket();
  const brief = ['a', 'b', 'c'].map((id, at) => market.bid(id, 30 - at, { seconds: 30, exp: 25 }));
  await market.put({ bidders: [market.bidder('dsp', [...brief, market.bid('lasting', 40, { seconds: 30 })])] });
  expect(titlesIn((await breakwater.request('GET', `${market.channel}/vast?duration=120s`)).text)).toEqual([
    'a',
    'lasting',
  ]);
  await market.expectNotices('loss', ['b=2', 'c=2']);
});

// It rewrites every campaign's earnings, so it runs alone and last.
it("the migration splits a campaign's total revenue by currency, from the reports", async () => {
  const { market, yen } = await inTwoCurrencies();
  for (const channel of [yen, market.channel]) await market.showAds(await tag(channel));
  await expectSpend(market, 'boots', { impressions: 2 });
  const database = new Database(breakwater.databaseUrl);
  try {
    const migration = readFileSync('prisma/migrations/0090_campaign_earnings/migration.sql', 'utf8');
    await database.query('ALTER TABLE campaigns DROP COLUMN earnings');
    for (const statement of migration.split(';').slice(0, -1)) await database.query(statement);
  } finally {
    await database.close();
  }
  await expectSpend(market, 'boots', { revenueMicrosByCurrency: { USD: 20_000, JPY: 3_000_000 } });
});
