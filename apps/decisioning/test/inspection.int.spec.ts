import { vastOf, wrapperOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { TestChannel } from '../../../test/support/test-channel';

let breakwater, partner, stranger;

beforeAll(async () => {
  [partner, stranger] = await Promise.all([startPartner(), startPartner()]);
  // No private host is allowed, so only what an operator has configured can be reached.
  breakwater = await startBreakwater({ env: { BREAKWATER_ALLOW_HOSTS: '' } });
});
afterAll(() => Promise.all([breakwater?.stop(), partner.close(), stranger.close()]));

describe('inspecting VAST', () => {
  const inspect = (body, network = 'net') =>
    breakwater.request('POST', `/v1/networks/${network}/vast/inspect`, { body });

  it.concurrent("reads a tag on the origin of one of the network's ad servers, and fires no tracker", async () => {
    await TestChannel.create(breakwater, { adServers: [{ id: 'direct', url: `${partner.url}/ads` }] });
    partner.on('/inspected', () => vastOf({ id: 'good', trackerUrl: `${partner.url}/tracker` }));
    const { json } = await inspect({ url: `${partner.url}/inspected?d=[BREAKMAXDURATION]` });
    expect(json).toMatchObject({ ads: [{ title: 'good', durationMs: 15_000 }], chain: [{ status: 200 }], faults: [] });
    expect((await inspect({ url: `${partner.url}/inspected` }, 'other')).json.faults).toMatchObject([
      { kind: 'unreachable' },
    ]);
    expect(partner.calls('/inspected').map(({ query }) => query.get('d'))).toEqual(['30']);
    expect(partner.calls('/tracker')).toEqual([]);
  });

  it.concurrent('reaches no other private address, whether named directly or by a wrapper', async () => {
    for (const body of [{ url: `${stranger.url}/x` }, { xml: wrapperOf(`${stranger.url}/x`, stranger.url) }]) {
      expect((await inspect(body)).json.faults).toMatchObject([{ kind: 'unreachable', code: 301 }]);
    }
    expect(stranger.calls()).toEqual([]);
  });

  it.concurrent('names the fault of a bad document, and refuses a body with neither field', async () => {
    expect((await inspect({ xml: '<VMAP/>' })).json.faults).toMatchObject([{ kind: 'not-vast' }]);
    expect((await inspect({})).json.error.message).toContain('either url or xml');
  });
});
