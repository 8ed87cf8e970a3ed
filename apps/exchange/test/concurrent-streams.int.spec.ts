import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { Market } from './fixtures';

let breakwater, partner;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
});
afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

describe('the Concurrent Streams API', () => {
  it("counts a network's live viewers for a forecast key, which can read nothing else", async () => {
    const market = new Market(breakwater, partner);
    const event = { startTime: '2020-01-01T00:00:00Z', endTime: '2090-01-01T00:00:00Z' };
    await market.put({ inventory: { content: { id: 'final' }, region: 3, ssai: 'server', event } });
    await breakwater.ok('PUT', `${market.path}/channels/idle`, {});
    for (let viewer = 0; viewer < 3; viewer++) await breakwater.ok('POST', `${market.channel}/sessions`, {});
    const key = await market.key('forecast');
    const streams = async (path) => (await breakwater.request('GET', `/v1/concurrentstreams${path}`, { key })).json;
    const stream = {
      content: { id: 'final', livestream: 1 },
      eventstart: Date.parse(event.startTime),
      eventend: Date.parse(event.endTime),
    };
    const streamsdata = [
      { sdp: market.network, mediastreams: [{ ...stream, streamcount: [{ region: 3, sstreams: 3 }] }] },
    ];
    expect(await streams('?version=1.0.0&requestor=dsp')).toEqual({
      version: '1.0.0',
      timestamp: expect.any(Number),
      streamsdata,
    });
    expect((await streams('/final?region=3')).streamsdata).toEqual(streamsdata);
    for (const path of ['/other', '?region=1', '?offset=1', '?sdp=other'])
      expect((await streams(path)).streamsdata).toEqual([]);
    expect((await breakwater.request('GET', `${market.path}/exchange/bidders`, { key })).status).toBe(403);
  });
});
