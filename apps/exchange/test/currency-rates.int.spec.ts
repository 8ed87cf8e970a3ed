import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { Market } from './fixtures';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

describe('currency rates', () => {
  it('are read back with upper-case codes, and are not changed by an invalid table', async () => {
    const market = new Market(breakwater, partner);
    await market.rates({ ' eur': 0.9 });
    for (const rates of [{ EUR: 0 }, { EURO: 1 }, { USD: 2 }])
      await expect(market.rates(rates)).rejects.toThrow(/400.*rates/);
    expect(await market.read('rates')).toMatchObject({ base: 'USD', rates: { EUR: 0.9 } });
  });
});
