import { randomUUID } from 'node:crypto';
import { envelope } from '#domain/events';
import { Database } from '#platform/database';
import { adsIn, beaconOf, titlesIn } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { PartnerCountRepository } from '../src/partner-counts/partner-count.repository';
import { PartnerCounter } from '../src/partner-counts/partner-counter';
import { bidderKey } from '../src/partner-counts/partner-counts';
import { bidsIn, Market, videoImp } from './fixtures';

let seller, buyer, partner;
beforeAll(async () => {
  const env = { BREAKWATER_SIGNING_KEY: "the buyer's own key" };
  [seller, buyer, partner] = await Promise.all([startBreakwater(), startBreakwater({ env }), startPartner()]);
});
afterAll(() => Promise.all([seller.stop(), buyer.stop(), partner.close()]));

/** Calls only those impression beacons of a pod that belong to one installation. */
const showOn = (api, vast) =>
  Promise.all(
    adsIn(vast).map((ad) => {
      const impressions = ad.impressions.filter(({ url }) => url.startsWith(api.url));
      return api.ok('GET', beaconOf({ ...ad, impressions }, 'impression'));
    }),
  );

describe('two installations that trade', () => {
  it('agree on the money to the micro, at first and second price and over OpenRTB 2.5, and do not pass a request round in a loop', async () => {
    const [selling, buying] = [new Market(seller, partner), new Market(buyer, partner)];
    const headers = async (market) => ({ authorization: `Bearer ${await market.key('supply', 'tv')}` });
    await Promise.all([selling.put({}), buying.put({})]);
    const back = { id: 'back', url: `${seller.url}/openrtb2/auction`, timeout: '10s', headers: await headers(selling) };
    await buying.put({ bidders: [buying.bidder('dsp', [buying.bid('resold', 31.337)]), back] });
    await buying.campaign('soap', 17.777);
    // The installation's admin key stands for the only network there is.
    const body = { id: '1', tmax: 10_000, imp: [videoImp()] };
    expect(bidsIn(await buyer.request('POST', '/openrtb2/auction', { body }))).toMatchObject([{ cid: 'soap' }]);
    const peer = { id: 'peer', url: `${buyer.url}/openrtb2/auction`, timeout: '10s', headers: await headers(buying) };
    const local = selling.bidder('local', [selling.bid('local', 13.131)]);

    let revenueMicros = 0;
    for (const [pricing, version] of [
      ['first', '2.6'],
      ['second', '2.6'],
      ['first', '2.5'],
    ]) {
      await selling.put({ auction: { pricing }, bidders: [{ ...peer, version }, local] });
      const { vast, adBreakId } = await selling.play();
      expect(titlesIn(vast).sort()).toEqual(['resold', 'soap']);
      await Promise.all([showOn(seller, vast), showOn(seller, vast)]);
      revenueMicros += await eventually(async () => {
        const report = await seller.ok('GET', `${selling.channel}/breaks/${adBreakId}/report`);
        expect(report.events.impression).toBe(2);
        return report.revenueMicros;
      });
    }

    expect(revenueMicros).toBe(2 * (31_337 + 17_777) + 2 * 13_131);
    await eventually(async () =>
      expect((await buying.read('sales')).totals).toEqual([
        { currency: 'USD', impressions: 6, priceMicros: revenueMicros },
      ]),
    );
    await selling.expectBidders([
      { wins: 0 },
      { bidderId: 'peer', impressions: 6, spendMicros: { USD: revenueMicros } },
    ]);
    await buying.expectNotices('bill', ['resold=31.337', 'resold=31.337', 'resold=31.337']);
    await eventually(async () =>
      expect((await selling.read('supplyPartners')).supplyPartners[0].answers).toEqual({
        looped: buying.requests('dsp').length,
      }),
    );
  });
});

describe('bid notices', () => {
  it('go out once for an event that arrives three times', async () => {
    const market = new Market(seller, partner);
    const { id: channelId } = await market.put({});
    const { burl } = market.bid('ad', 5);
    const receipt = JSON.stringify({ bidCpm: 5, bidMicros: 5_000, rate: 1, currency: 'USD', burl });
    const impression = {
      sourceKind: 'bidder',
      sourceId: 'dsp',
      creativeId: 'ad',
      durationMs: 15_000,
      priceMicros: 4_000,
    } as const;
    const place = { channelId, breakKey: '1', sessionId: 's', slot: 0, timeMs: Date.now() };
    const event = envelope('impression.counted', 's', { impressions: [{ ...impression, ...place, receipt }] });
    const database = new Database(seller.databaseUrl);
    try {
      for (let copy = 0; copy < 3; copy++) {
        const row = [randomUUID(), event.type, JSON.stringify(event)];
        await database.query('INSERT INTO outbox (id, topic, record, lease_until) VALUES ($1, $2, $3, now())', row);
      }
      await eventually(async () => expect(await database.query('SELECT 1 FROM outbox')).toEqual([]));
    } finally {
      await database.close();
    }
    await market.expectNotices('bill', ['ad=4']);
    await market.expectBidders([{ impressions: 1, spendMicros: { USD: 4_000 } }]);
  });

  it('survive a kill and a change of signing key, and are retried until the bidder takes them', async () => {
    const market = new Market(seller, partner);
    await market.put({ bidders: [market.bidder('dsp', [market.bid('ad', 9, { nurl: undefined })])] });
    await market.createSupplyKey('tv');
    const [[before], [after]] = [bidsIn(await market.sell()), bidsIn(await market.sell())];
    let [isUp, accepted] = [false, 0];
    market.on('bill', (_call, response) => (isUp ? void accepted++ : response.writeHead(503).end()));
    await market.notify(before.burl, 9);
    const database = new Database(seller.databaseUrl);
    // A call that the dead process held would have to wait for its lease to end.
    const awaitingRetry = 'SELECT 1 FROM exchange_calls WHERE attempts > 0 AND worker IS NULL';
    await eventually(async () => expect(await database.query(awaitingRetry)).toHaveLength(1)).finally(() =>
      database.close(),
    );

    const [process] = seller.processes;
    await process.kill();
    isUp = true;
    await process.start({
      BREAKWATER_SIGNING_KEY: 'a new key',
      BREAKWATER_PREVIOUS_SIGNING_KEYS: 'signing key for tests',
    });
    expect(await market.notify(before.burl, 9)).toBe(204);
    expect(await market.notify(after.burl, 9)).toBe(204);
    await eventually(() => expect(accepted).toBe(2), 45_000);
    expect((await market.read('sales')).totals).toEqual([{ currency: 'USD', impressions: 2, priceMicros: 18_000 }]);
  });
});

describe('PartnerCounter', () => {
  it('stores the counts from before and during a database outage, once each, when it stops just afterwards', async () => {
    const market = new Market(seller, partner);
    const bidder = bidderKey({ network: market.network, assetKey: 'tv' }, 'dsp');
    const database = new Database(seller.databaseUrl);
    jest.spyOn(database, 'query').mockRejectedValueOnce(new Error('down'));
    let flush;
    const counter = new PartnerCounter(new PartnerCountRepository(database), {
      every: (_intervalMs, _name, job) => (flush = job),
    });

    counter.add(bidder, 'bids', 3);
    await expect(flush()).rejects.toThrow('down');
    counter.add(bidder, 'bids', 4);
    await counter.beforeApplicationShutdown();
    await database.close();

    expect((await market.read('bidders')).bidders).toMatchObject([{ bidderId: 'dsp', bids: 7 }]);
  });
});
