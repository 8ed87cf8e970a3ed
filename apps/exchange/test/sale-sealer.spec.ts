import { SaleSealer } from '../src/sales/sale-sealer';

describe('SaleSealer', () => {
  const sale = { id: 'sale' };
  const nowMs = Date.UTC(2030, 0, 1, 12, 59);
  const token = new SaleSealer('old').seal('bill', sale, nowMs);
  const hours = (count) => nowMs + count * 3_600_000;

  it.each([
    ['for a day', new SaleSealer('old'), token, hours(24), { sale }],
    ['and no longer', new SaleSealer('old'), token, hours(25), { fault: 'expired' }],
    ['with a previous key', new SaleSealer('new', ['old']), token, nowMs, { sale }],
    ['but not with a dropped one', new SaleSealer('new'), token, nowMs, { fault: 'forged' }],
    ['nor with a later date put on it', new SaleSealer('old'), `z${token}`, nowMs, { fault: 'forged' }],
    ['nor cut short', new SaleSealer('old'), token.slice(0, 20), nowMs, { fault: 'forged' }],
  ])('opens a token %s', (_name, seal, text, timeMs, expected) => {
    expect(seal.open('bill', text, timeMs)).toEqual(expected);
  });
});
