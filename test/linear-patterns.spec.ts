import { channelSettingsSchema } from '#domain/channels';
import { readBidResponse } from '#formats/openrtb';
import { verifySessionToken } from '#shared/playback';
import { writeReportCsv } from '../apps/tracking/src/reports/report-csv';

// A regular expression that takes quadratic time would need hours for each of these inputs, so each test proves its
// point by finishing.
const run = (character) => character.repeat(4_000_000);

it('reads an Authorization header with a long run of blanks', () => {
  const settings = channelSettingsSchema.parse({ requireSessionToken: true, hmacKey: 'key' });
  const request = { headers: { authorization: `DCLKDAI token=${run(' ')}a"b` } };
  expect(() => verifySessionToken({ settings }, request)).toThrow('auth-token must be name=value pairs');
});

it('refuses a bid whose price is a long run of digits that is no number', () => {
  const bid = [{ id: '1', impid: '1', price: `${run('1')}x` }];
  expect(readBidResponse(JSON.stringify({ id: '1', seatbid: [{ bid }] })).bids).toMatchObject([
    { unreadable: 'price' },
  ]);
});

it("writes an advertiser's name with a long run of tabs as CSV", () => {
  const counts = { events: {}, errors: {}, demand: { outcomes: {} }, trackers: { failures: {} } };
  const csv = writeReportCsv([{ advertiser: `${run('\t')}a;=1`, ...counts }], ['advertiser'], false);
  expect(csv.replaceAll('\t', '')).toContain(`"a;'=1"`);
});
