import { toMoneyFields } from '../src/campaigns/earnings';

it('keeps revenue that an earlier release stored with no currency apart, as XXX', () => {
  expect(toMoneyFields([], 70, undefined)).toMatchObject({ currency: 'XXX', revenueMicros: 70 });
  expect(toMoneyFields([{ currency: 'JPY', revenueMicros: 30, costMicros: 0 }], 100, 'USD')).toMatchObject({
    currency: 'JPY',
    revenueMicros: 30,
    revenueMicrosByCurrency: { JPY: 30, XXX: 70 },
  });
});
