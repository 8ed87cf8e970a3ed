import { adsIn, beaconOf, titlesIn } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { describeWithKafka } from '../../../test/support/kafka';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { bidsIn, Market } from './fixtures';

describeWithKafka('two replicas of the exchange', () => {
  let breakwater, partner;
  beforeAll(async () => {
    const services = ['breaks,decisioning,tracking', 'exchange', 'exchange'];
    [breakwater, partner] = await Promise.all([startBreakwater({ mode: 'cluster', services }), startPartner()]);
    // The first auction also connects to Kafka and compiles its code, which would count against a test's deadline.
    const warmUp = new Market(breakwater, partner);
    await warmUp.put({ bidders: [warmUp.bidder('dsp', [warmUp.bid('ad', 9)])] });
    await warmUp.play();
  });
  afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

  it('carry more bids than one Kafka record holds, and send each bid notice once', async () => {
    const market = new Market(breakwater, partner);
    const bulky = (name, price) => {
      const bid = market.bid(name, price, { seconds: 30 });
      return { ...bid, adm: `${bid.adm}<!--${'x'.repeat(200_000)}-->` };
    };
    await market.put({ bidders: [market.bidder('dsp', [bulky('a', 9), bulky('b', 8), bulky('c', 7)])] });
    const viewers = [1, 2, 3, 4];
    const sessions = await Promise.all(viewers.map(() => breakwater.ok('POST', `${market.channel}/sessions`, {})));
    const adBreakId = await market.announce(30, 600_000);

    const pods = await Promise.all(
      sessions.map(({ sessionId }) => breakwater.request('GET', `/v1/sessions/${sessionId}/breaks/${adBreakId}/vast`)),
    );

    expect(pods.map(({ text }) => titlesIn(text))).toEqual(viewers.map(() => ['a']));
    await Promise.all(
      [...pods, ...pods].map(({ text }) => breakwater.ok('GET', beaconOf(adsIn(text)[0], 'impression'))),
    );
    await market.expectNotices(
      'bill',
      viewers.map(() => 'a=9'),
    );
    await market.expectNotices(
      'win',
      viewers.map(() => 'a=9'),
    );
    await market.expectNotices(
      'loss',
      viewers.flatMap(() => ['b=102', 'c=102']),
    );
    await market.expectBidders([{ requests: 4, wins: 4, spendMicros: { USD: 36_000 } }]);
  });

  it("count a sale once in the list of sales, the network's report and the campaign's spend", async () => {
    const market = new Market(breakwater, partner);
    await market.campaign('soap', 20);
    await market.createSupplyKey();
    const [{ burl, adm }] = bidsIn(await market.sell());

    expect(await Promise.all([1, 2, 3, 4].map(() => market.notify(burl, 12.5)))).toEqual([204, 204, 204, 204]);
    await breakwater.ok('GET', beaconOf(adsIn(adm)[0], 'impression'));

    expect((await market.read('sales')).totals).toEqual([{ currency: 'USD', impressions: 1, priceMicros: 12_500 }]);
    await eventually(async () => {
      expect((await breakwater.ok('GET', `${market.path}/reports?groupBy=inventory,campaign`)).rows).toMatchObject([
        {
          inventory: 'supply',
          campaign: 'soap',
          revenueMicros: 20_000,
          costMicros: 12_500,
          events: { impression: 1, rendered: 1 },
        },
      ]);
      const { delivery } = await breakwater.ok('GET', `${market.path}/campaigns/soap`);
      expect(delivery).toMatchObject({ impressions: 1, revenueMicros: 20_000, costMicros: 12_500 });
    });
  });
});
