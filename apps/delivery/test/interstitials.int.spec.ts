import { decode, describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { eventually } from '../../../test/support/wait';
import { DeliveryFixture, eventCounts } from './delivery-fixture';

const SIGNALLING = 'X-AD-CREATIVE-SIGNALING';

describeWithFfmpeg('interstitials', () => {
  const fixture = new DeliveryFixture();
  beforeAll(() => fixture.start());
  afterAll(() => fixture.stop());

  /** Airs a break from segment 4, and returns the playlist. `listUrlFor` gives the asset list's URL for a session. */
  async function air(broadcast, seconds, returnAt?) {
    const [url] = await broadcast.renditions(`/v1/interstitials/net/${broadcast.channel.assetKey}/index.m3u8`);
    broadcast.mark(4, seconds, returnAt);
    await broadcast.advance(5);
    const { text, headers } = await readRaw(url, 'X-ASSET-LIST');
    const template = /X-ASSET-LIST="([^"]+)"/.exec(text)[1];
    return { url, text, headers, listUrlFor: (session) => template.replace('{$session}', session) };
  }

  const readRaw = (url, wanted) =>
    eventually(async () => {
      const answer = await fixture.get(url);
      expect(answer.text).toContain(wanted);
      return answer;
    });

  it.concurrent('gives all viewers one playlist, and each their own list from one auction', async () => {
    const broadcast = await fixture.createBroadcast();
    const { sessionId, interstitialsUrl } = await broadcast.open();
    const { url, text, headers, listUrlFor } = await air(broadcast, 5);
    expect(await broadcast.renditions(interstitialsUrl)).toEqual([url]);
    expect((await fixture.get(interstitialsUrl)).text).toContain(`#EXT-X-DEFINE:NAME="session",VALUE="${sessionId}"`);
    expect(text).toContain('#EXT-X-DEFINE:IMPORT="session"');
    expect(text).toContain(`CLASS="com.apple.hls.interstitial",START-DATE="${broadcast.dateOf(4)}",DURATION=5,`);
    expect(text).toContain(`${fixture.partner.url}/files/c3.ts\n#EXT-X-DATERANGE`);
    expect(headers.get('cache-control')).toBe('public, max-age=1');

    const auctions = broadcast.calls('/vast').length;
    const queries = ['', '&_HLS_start_offset=3', '&_HLS_unknown=1&_HLS_primary_id=x', ''];
    const lists = await Promise.all(queries.map((query) => fixture.get(listUrlFor(sessionId) + query)));
    expect(new Set(lists.map((list) => list.text)).size).toBe(1);
    expect((await fixture.get(`${listUrlFor('none')}&_HLS_primary_id=${sessionId}`)).text).toBe(lists[0].text);
    expect(broadcast.calls('/vast')).toHaveLength(auctions + 1);

    const { ASSETS, [SIGNALLING]: pod } = lists[0].json;
    expect(ASSETS.map(({ DURATION }) => DURATION)).toEqual([2, 2, 1]);
    expect(pod).toMatchObject({ version: 2, type: 'pod', payload: [{ duration: 5 }] });
    const slot = ASSETS[1][SIGNALLING].payload[0];
    expect(slot).toMatchObject({ type: 'linear', start: 2, duration: 2, identifiers: [{ value: 'blue' }] });
    expect(slot.tracking[0]).toEqual({
      type: 'impression',
      urls: [`${broadcast.url}/track/blue/impression`, expect.stringMatching(/\/t\/.+\/impression$/)],
    });
    expect(await decode(ASSETS[1].URI)).toEqual({ errors: '', colours: [['blue', 50]] });
    expect(await decode(ASSETS[2].URI)).toEqual({ errors: '', colours: [['black', 25]] });
    expect((await fixture.get(ASSETS[2].URI.replace('/2/', '/3/'))).status).toBe(404);
    expect((await fixture.get(listUrlFor(`${sessionId.slice(0, -4)}AAAA`))).status).toBe(404);
    expect(broadcast.tracked()).toEqual([]);
  });

  it.concurrent('adds a playout limit under the same id when the break is cut short', async () => {
    const broadcast = await fixture.createBroadcast({ warm: false });
    const { url, text } = await air(broadcast, 60, 7);
    await broadcast.advance(9);
    const [opening, limit] = (await readRaw(url, 'X-PLAYOUT-LIMIT')).text.match(/^#EXT-X-DATERANGE.*/gm);
    expect(text).toContain(opening);
    expect(limit).toBe(`${opening.split(',DURATION')[0]},X-PLAYOUT-LIMIT=3`);
  });

  it.concurrent('answers with a list even when there is no fill, or no ad is ready', async () => {
    const settings = { delivery: { unfilled: 'content' } };
    const [unsold, broken] = await Promise.all([
      fixture.createBroadcast({ ads: [], warm: false, settings }),
      fixture.createBroadcast({ ads: [{ id: 'junk' }] }),
    ]);
    const listIn = async (broadcast) =>
      fixture.get((await air(broadcast, 3)).listUrlFor((await broadcast.open()).sessionId));
    expect(await listIn(unsold)).toMatchObject({ status: 200, text: '{"ASSETS":[]}' });
    expect((await listIn(broken)).json.ASSETS).toEqual([{ URI: expect.any(String), DURATION: 3 }]);
  });

  it.concurrent('opens a session for a player that has none, and reports for it', async () => {
    const broadcast = await fixture.createBroadcast({ ads: [{ id: 'red' }] });
    const { listUrlFor } = await air(broadcast, 2);
    const list = await fixture.get(`${listUrlFor('none')}&_HLS_primary_id=a-player`);
    expect((await fixture.get(`${listUrlFor('{$session}')}&_HLS_primary_id=a-player`)).text).toBe(list.text);
    expect(list.text).not.toContain('/track/');
    expect((await decode(list.json.ASSETS[0].URI)).colours).toEqual([['red', 50]]);
    await broadcast.counted(eventCounts(1));
    await eventually(() => expect(broadcast.tracked()).toHaveLength(6));
  });

  it.concurrent(
    'gives viewers with the same ads their own URLs and parameters, whatever characters those hold',
    async () => {
      const parametersOf = (id, team) => `{"ad":"${id}","team":"${team}\\é$&"}`;
      const scripts = [{ url: 'https://verifier.example/omid.js', apiFramework: 'omid' }];
      const ads = ({ query }) =>
        ['red', 'blue'].map((id, index) => {
          const parameters = parametersOf(id, query.get('team'));
          const verifications = [{ vendor: 'verifier', scripts, executables: [], tracking: [], parameters }];
          return { id, cpm: 20 - index, more: { verifications } };
        });
      const broadcast = await fixture.createBroadcast({ ads });
      const { listUrlFor } = await air(broadcast, 4);
      for (const [team, reporting] of Object.entries({ north: 'client', south: 'client', west: 'server' })) {
        const { sessionId } = await broadcast.open({ params: { team }, reporting });
        const { json, text } = await fixture.get(listUrlFor(sessionId));
        expect(json.ASSETS.map((asset) => asset[SIGNALLING].payload[0].verifications[0].parameters)).toEqual(
          ['red', 'blue'].map((id) => parametersOf(id, team)),
        );
        const ours = text.match(/[^"]*\/(t|breaks)\/[^"]*/g);
        expect(ours.filter((url) => !url.includes(`/${sessionId}`))).toEqual([]);
        expect(text.includes('/track/')).toBe(reporting === 'client');
      }
    },
  );

  it('gives the same list after a restart, and does not count its pod again', async () => {
    const broadcast = await fixture.createBroadcast();
    const { sessionId } = await broadcast.open();
    const url = (await air(broadcast, 5)).listUrlFor(sessionId);
    const before = await fixture.get(url);
    const [product] = fixture.breakwater.processes;
    await product.kill();
    await product.start();
    expect(await fixture.get(url)).toMatchObject({ status: 200, text: before.text });
    expect((await fixture.breakwater.request('GET', '/metrics')).text).not.toMatch(
      /^breakwater_hls_pods_total.* [1-9]/m,
    );
  });
});
