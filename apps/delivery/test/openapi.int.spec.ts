import { Contract, operationsOf } from '../../../test/openapi';
import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { eventually } from '../../../test/support/wait';
import { DeliveryFixture } from './delivery-fixture';

describeWithFfmpeg('the API document, on HLS and pod serving', () => {
  const fixture = new DeliveryFixture();
  const [faults, unvisited, followed] = [[], new Set(), new Set()];
  let contract, operations;
  beforeAll(async () => {
    await fixture.start();
    const document = await fixture.breakwater.ok('GET', '/openapi.json');
    contract = new Contract(document);
    operations = operationsOf(document).filter(({ tags }) => tags.includes('HLS and pod serving'));
    for (const { name } of operations) unvisited.add(name);
  });
  afterAll(() => fixture.stop());

  const patternOf = (path) => new RegExp(`^${path.replace('{path}', '.+').replace(/\{\w+\}/g, '[^/]+')}$`);

  /** Checks one answer against the document, and then those of the URLs that it hands out. */
  async function visit(url, method = 'GET') {
    const { pathname } = new URL(url, fixture.breakwater.url);
    const operation = operations.find((each) => each.method === method && patternOf(each.path).test(pathname));
    if (!operation) return undefined;
    const answer = await fixture.breakwater.request(method, url);
    if (answer.status >= 400 !== pathname.includes('/dash/'))
      faults.push(`${operation.name}: ${answer.status} ${answer.text}`);
    faults.push(...contract.faultsOfAnswer(operation, answer).map((fault) => `${operation.name}: ${fault}`));
    unvisited.delete(operation.name);
    for (const link of `${answer.text}\n${answer.headers.get('location')}`.match(/http:[^"\s]+/g) ?? []) {
      if (!link.startsWith(fixture.breakwater.url) || link.includes('$') || followed.has(link)) continue;
      followed.add(link);
      await visit(link);
    }
    return answer;
  }

  async function playStitched() {
    const broadcast = await fixture.createBroadcast();
    const { assetKey, path } = broadcast.channel;
    const { sessionId, manifestUrl, trackingUrl, interstitialsUrl } = await broadcast.open({ reporting: 'server' });
    const [[stitched], [shared]] = [
      await broadcast.renditions(manifestUrl),
      await broadcast.renditions(interstitialsUrl),
    ];
    await broadcast.atEdge(stitched);
    broadcast.mark(4, 5);
    await broadcast.advance(5);
    const list = await eventually(async () => /X-ASSET-LIST="([^"]+)"/.exec((await fixture.get(shared)).text)[1]);
    await broadcast.advance(10);
    await broadcast.atEdge(stitched);
    const status = ['', '/creatives', `/sessions/${sessionId}/pods`].map((rest) => `${path}/hls${rest}`);
    const rest = [list.replace('{$session}', sessionId), ...status, '/v1/media/empty.vtt', '/v1/dash/net/a/b.mpd'];
    for (const url of [manifestUrl, interstitialsUrl, ...rest]) await visit(url);
    for (const method of ['GET', 'POST']) {
      await visit(`/v1/session/net/${assetKey}/main.m3u8`, method);
      expect((await visit(trackingUrl, method)).json.avails).toHaveLength(1);
    }
  }

  async function playPodServed() {
    const broadcast = await fixture.createBroadcast({
      origin: false,
      warm: false,
      settings: { customAssetKey: 'event' },
    });
    const event = 'network/net/custom_asset/event';
    const stream = (await visit(`/ssai/pods/api/v1/${event}/stream`, 'POST')).json;
    await broadcast.warm(stream.stream_id);
    await broadcast.channel.announce('b', 3_600_000, { expectedDuration: '5s' });
    await visit(stream.session_update_url, 'POST');
    const ask = (kind, rest) =>
      visit(`/linear/pods/v1/${kind}/${event}/${rest}?stream_id=${stream.stream_id}&ad_break_id=b&pd=5000`);
    await ask('hls', 'ad_break_id/b.m3u8');
    await ask('adv', 'pod.json');
    await ask('adv', 'ad_break_id/b/ad/0/profile/tiny/0.ts');
    await ask('dash', 'manifest.mpd');
    const { headers } = await ask('seg', 'ad_break_id/b/profile/tiny/0.ts');
    const { tags } = (await visit(stream.metadata_url)).json;
    const ids = (await fixture.get(headers.get('location'))).text.match(/google_\d{30}/g);
    await visit(stream.media_verification_url + ids.find((id) => !tags[id]));
  }

  it('describes every answer that a player gets, on every route', async () => {
    await playStitched();
    await playPodServed();
    expect(faults).toEqual([]);
    expect([...unvisited]).toEqual([]);
  });
});
