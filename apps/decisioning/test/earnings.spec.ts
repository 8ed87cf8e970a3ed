import { toMoneyFields } from '../src/campaigns/earnings';

it('never adds what an earlier release counted in no named currency to a currency', () => {
  expect(toMoneyFields([], 70, undefined)).toMatchObject({ currency: 'XXX', revenueMicros: 70 });
  expect(toMoneyFields([{ currency: 'JPY', revenueMicros: 30, costMicros: 0 }], 100, 'USD')).toMatchObject({
    currency: 'JPY',
    revenueMicros: 30,
    revenueMicrosByCurrency: { JPY: 30, XXX: 70 },
  });
});
