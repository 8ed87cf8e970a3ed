import { SaleSealer } from '../src/sales/sale-sealer';

describe('SaleSealer', () => {
  const sale = { id: 'sale' };
  const nowMs = Date.UTC(2030, 0, 1, 12, 59);
  const token = new SaleSealer('old').seal('bill', sale, nowMs);
  const hours = (count) => nowMs + count * 3_600_000;

  it.each([
    ['opens a token for a day', new SaleSealer('old'), token, hours(24), { sale }],
    ['refuses a token after a day', new SaleSealer('old'), token, hours(25), { fault: 'expired' }],
    ['opens a token made with a previous key', new SaleSealer('new', ['old']), token, nowMs, { sale }],
    ['refuses a token made with a dropped key', new SaleSealer('new'), token, nowMs, { fault: 'forged' }],
    ['refuses a token whose date was moved later', new SaleSealer('old'), `z${token}`, nowMs, { fault: 'forged' }],
    ['refuses a token that was cut short', new SaleSealer('old'), token.slice(0, 20), nowMs, { fault: 'forged' }],
  ])('%s', (_name, sealer, text, timeMs, expected) => {
    expect(sealer.open('bill', text, timeMs)).toEqual(expected);
  });
});
