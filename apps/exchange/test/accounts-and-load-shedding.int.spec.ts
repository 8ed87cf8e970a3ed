import { setTimeout as sleep } from 'node:timers/promises';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { bidsIn, Market, videoImp } from './fixtures';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

const noBidOf = ({ status, headers }) => ({ status, reason: headers.get('x-breakwater-no-bid') });

it("takes the installation's admin key to mean the only network that could bid", async () => {
  const ask = (query = '', fields = {}) =>
    breakwater.request('POST', `/openrtb2/auction${query}`, {
      body: { id: '1', tmax: 10_000, imp: [videoImp()], ...fields },
    });
  expect(noBidOf(await ask())).toEqual({ status: 204, reason: 'no_bid' });
  expect((await ask('', { imp: undefined })).json.error.message).toBe('imp: is required');
  expect((await ask('?assetKey=tv')).status).toBe(404);

  const [direct, resale] = [new Market(breakwater, partner), new Market(breakwater, partner)];
  await resale.put({ bidders: [resale.bidder('dsp', [resale.bid('ad', 9)])] });
  await direct.campaign('soap', 20);
  expect(bidsIn(await ask())).toMatchObject([{ cid: 'soap' }]);
  expect(bidsIn(await ask('?assetKey=tv'))).toMatchObject([{ cid: 'dsp' }]);

  await resale.campaign('cars', 30);
  await eventually(async () => expect((await ask()).json.error.message).toMatch(/^network: is needed/));
});

it('sheds a request with a short tmax while the process lags, without calling bidders, and then recovers', async () => {
  const market = new Market(breakwater, partner);
  await market.put({ bidders: [market.bidder('dsp', [market.bid('ad', 9)])] });
  await market.createSupplyKey('tv');
  const [product] = breakwater.processes;

  await eventually(async () => {
    await market.sell();
    const asked = market.requests('dsp').length;
    product.signal('SIGSTOP');
    const answer = market.sell({ tmax: 200 });
    await sleep(1_500);
    product.signal('SIGCONT');
    expect(noBidOf(await answer)).toEqual({ status: 204, reason: 'shed' });
    expect(market.requests('dsp')).toHaveLength(asked);
  });

  await eventually(async () => expect(bidsIn(await market.sell({ tmax: 500 }))).toHaveLength(1));
  await eventually(async () =>
    expect((await market.read('supplyPartners')).supplyPartners[0].answers.shed).toBeGreaterThan(0),
  );
});
