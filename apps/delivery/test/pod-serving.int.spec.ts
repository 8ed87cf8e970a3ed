import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { signAuthToken } from '#formats/hls';
import { decode, describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { SAMPLE_14_2 } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { DeliveryFixture, eventCounts, PROFILE } from './delivery-fixture';

const KEY = 'A7490591290583E4B93189DEE7E287C299FC686872ABC7ADC9F9F536443505F';

describeWithFfmpeg('pod serving', () => {
  const fixture = new DeliveryFixture();
  beforeAll(() => fixture.start());
  afterAll(() => fixture.stop());

  let events = 0;
  /** Creates a channel for pod serving, with helpers to register streams, sign tokens and build URLs. */
  async function createEvent({ warm = true, ads = undefined, ...settings } = {}) {
    const customAssetKey = `event-${++events}`;
    const broadcast = await fixture.createBroadcast({
      ads,
      origin: false,
      warm: false,
      settings: { customAssetKey, hmacKey: KEY, ...settings },
    });
    const name = `network/net/custom_asset/${customAssetKey}`;
    const register = (body?, query = '') =>
      fixture.breakwater.request('POST', `/ssai/pods/api/v1/${name}/stream${query}`, { key: null, body });
    const exp = Math.round(Date.now() / 1000) + 600;
    const token = (fields, key = KEY) =>
      signAuthToken(key, { network_code: 'net', custom_asset_key: customAssetKey, exp, ...fields });
    const urlOf = (kind, path, query) =>
      `${fixture.breakwater.url}/linear/pods/v1/${kind}/${name}/${path}?${new URLSearchParams(query)}`;
    if (warm) await broadcast.warm((await register()).json.stream_id);
    return { broadcast, register, token, urlOf };
  }

  const fetchBytes = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());

  it.concurrent.each(['ts', 'fmp4'])(
    'serves %s segments that ffmpeg decodes, with ids that verify once',
    async (container) => {
      const { broadcast, register, token, urlOf } = await createEvent({
        delivery: { profiles: [{ ...PROFILE, container }] },
      });
      const stream = (await register('cust_params=team%3Dblue')).json;
      expect(stream).toMatchObject({ polling_frequency: 10, valid_for: '48h0m0s', manifest_format: 'hls' });
      const query = { stream_id: stream.stream_id, pd: 5_000, 'auth-token': token({ pod_id: 5, pd: 5_000 }) };
      const segment = (file, more = {}) => urlOf('seg', `pod/5/profile/tiny/${file}`, { ...query, ...more });
      const extension = container === 'ts' ? 'ts' : 'mp4';
      // The caller's segments are 2 s, and ours 1 s.
      const urls = [2_000, 2_000, 1_000].map((sd, n) => segment(`${n}.${extension}`, { sd, so: n * 2_000 }));
      expect((await fixture.get(urls[0])).status).toBe(302);
      expect((await fixture.get(segment(`5.${extension}`))).status).toBe(404);
      await eventually(async () => expect(await broadcast.started()).toEqual(['pod-5']));

      const media = Buffer.concat(
        await Promise.all([...(container === 'ts' ? [] : [segment('init.mp4')]), ...urls].map(fetchBytes)),
      );
      const file = join(fixture.folder, `pod.${extension}`);
      writeFileSync(file, media);
      expect(await decode(file)).toEqual({
        errors: '',
        colours: [
          ['red', 50],
          ['blue', 50],
          ['black', 25],
        ],
      });

      const { tags, ads, ad_breaks } = (await fixture.get(stream.metadata_url)).json;
      expect(ad_breaks).toEqual({ 'pod-5': { type: 'mid', duration: 4, expected_duration: 5, ads: 2 } });
      expect(ads).toMatchObject({
        'pod-5_ad2': { title: 'blue', position: 2 },
        'pod-5_slate': { slate: true, position: -1 },
      });
      const ids = media.toString('latin1').match(/google_\d{30}/g);
      const reportable = ids.filter((id) => !tags[id]);
      expect(reportable.slice(0, 5).map((id) => tags[id.slice(0, 17)].type)).toEqual([
        'start',
        'firstquartile',
        'midpoint',
        'thirdquartile',
        'complete',
      ]);
      const verify = async (id, as = stream) => (await fixture.get(as.media_verification_url + id)).status;
      expect(broadcast.tracked()).toEqual([]);
      expect(await verify(reportable[0].slice(0, 17))).toBe(404);
      expect(await verify(ids.find((id) => tags[id]))).toBe(404);
      expect(await verify(reportable[0], (await register()).json)).toBe(404);
      for (const id of reportable) expect((await Promise.all([verify(id), verify(id)])).sort()).toEqual([204, 409]);
      await broadcast.counted({ ...eventCounts(2), breakStart: 1, breakEnd: 1 });
      await eventually(() => expect(broadcast.tracked()).toHaveLength(12));
    },
  );

  it.concurrent('gives an announced break as a manifest and as pod.json, with no token', async () => {
    const { broadcast, register, urlOf } = await createEvent({
      schedule: { breaks: [{ timeOffset: 'start', duration: '2s' }] },
    });
    await broadcast.channel.announce('half-time', 0, { expectedDuration: '5s' });
    const { stream_id } = (await register({ cust_params: 'a=b' })).json;
    const manifest = urlOf('hls', 'ad_break_id/half-time.m3u8', { stream_id, pd: 5_000 });
    expect(await decode(manifest)).toEqual({
      errors: '',
      colours: [
        ['red', 50],
        ['blue', 50],
        ['black', 25],
      ],
    });
    await broadcast.channel.untilState('half-time', 'COMPLETE');

    const timing = (await fixture.get(urlOf('adv', 'pod.json', { stream_id, ad_break_id: 'half-time', pd: 5_000 })))
      .json;
    const variant = { segment_extension: 'ts', segment_durations: { timescale: 1000, values: [1000, 1000] } };
    const ad = { duration_ms: 2_000, variants: { tiny: variant } };
    expect(timing).toMatchObject({ status: 'final', ads: [ad, ad], slate: { duration_ms: 12_000 } });
    const timed = (path, more = {}) => urlOf('adv', `ad_break_id/half-time/${path}`, { stream_id, ...more });
    expect((await decode(timed('ad/1/profile/tiny/1.ts'))).colours).toEqual([['blue', 25]]);
    expect((await decode(timed('slate/0/profile/tiny/3.ts', { d: 400 }))).colours).toEqual([['black', 10]]);
    expect((await fixture.get(timed('ad/2/profile/tiny/0.ts'))).status).toBe(404);
  });

  it.concurrent("serves the schedule's pre-roll, which has no pd", async () => {
    const { register, token, urlOf } = await createEvent({
      schedule: { breaks: [{ timeOffset: 'start', duration: '3s' }] },
    });
    const query = { stream_id: (await register()).json.stream_id, ad_break_id: 'preroll' };
    const { json } = await fixture.get(
      urlOf('adv', 'pod.json', { ...query, 'auth-token': token({ ad_break_id: 'preroll' }) }),
    );
    expect(json.ads).toMatchObject([{ duration_ms: 2_000 }]);
  });

  it.concurrent('tells a winning bidder whose ad had to be left out', async () => {
    const { partner } = fixture;
    const bidders = [{ id: 'dsp', url: `${partner.url}/dsp/bid`, timeout: '10s' }];
    const { broadcast, register, token, urlOf } = await createEvent({ warm: false, ads: [], bidders });
    // The request starts the break early, so prefetch may hold an auction beside the one held just in time. Only one
    // decision is stored, but the bid in each must be told.
    const bidIds = [];
    partner.on('/dsp/bid', () => {
      const id = `bid-${bidIds.length}`;
      bidIds.push(id);
      const lurl = `${partner.url}/dsp/loss?bid=${id}&code=\${AUCTION_LOSS}`;
      return { seatbid: [{ bid: [{ impid: '1', price: 9, adm: broadcast.vast([{ id: 'missing' }]), lurl }] }] };
    });
    await broadcast.channel.announce('b', 3_600_000, { expectedDuration: '5s' });
    const query = { stream_id: (await register()).json.stream_id, ad_break_id: 'b', pd: 5_000 };
    await fixture.get(urlOf('adv', 'pod.json', { ...query, 'auth-token': token({ ad_break_id: 'b', pd: 5_000 }) }));
    await eventually(() => {
      const notices = partner.calls('/dsp/loss').map(({ query }) => `${query.get('bid')}: ${query.get('code')}`);
      expect(bidIds).not.toHaveLength(0);
      expect(notices.sort()).toEqual(bidIds.map((id) => `${id}: 2`));
    });
  });

  it.concurrent('checks each request against its token', async () => {
    const { broadcast, register, token, urlOf } = await createEvent({ warm: false, ads: [] });
    const { stream_id } = (await register()).json;
    const good = { pod_id: 7, pd: 30_000 };
    for (const [query, status, message] of [
      [{ pd: 30_000 }, 401, 'needs an auth-token'],
      [{ pd: 30_000, 'auth-token': token(good, 'another key') }, 401, 'not signed'],
      [{ pd: 30_000, 'auth-token': token({ ...good, exp: 1489680000 }) }, 401, 'expired'],
      [{ pd: 30_000, 'auth-token': token({ ...good, pod_id: 8 }) }, 401, 'another pod_id'],
      [{ pd: 60_000, 'auth-token': token(good) }, 401, 'another pd'],
      [{ 'auth-token': token({ pod_id: 7 }) }, 400, 'pd: is required'],
      [{ pd: 'soon', 'auth-token': token(good) }, 400, 'pd: must be a whole number'],
      [{ stream_id: 'nobody', 'auth-token': token(good) }, 404, 'session'],
    ]) {
      const answer = await fixture.get(urlOf('seg', 'pod/7/profile/tiny/0.ts', { stream_id, ...query }));
      expect(answer).toMatchObject({ status, json: { error: { message: expect.stringContaining(message) } } });
    }
    expect(await broadcast.started()).toEqual([]);
    expect((await fixture.get(urlOf('seg', 'pod/7/profile/other/0.ts', { stream_id }))).json.error.message).toContain(
      'tiny',
    );
    expect((await fixture.get(urlOf('dash', 'stream/x/ad_break_id/y/manifest.mpd', {}))).json.error.message).toContain(
      'DASH',
    );

    const signed = token({ ...good, cust_params: '', scte35: '' });
    const answer = await fixture.get(
      urlOf('seg', 'pod/7/profile/tiny/0.ts', { stream_id, scte35: 'AAAA', 'auth-token': signed }),
    );
    expect(answer.status).toBe(302);
    expect(answer.headers.get('x-ad-manager-dai-warning')).toContain('scte35');
    await eventually(async () => expect(await broadcast.started()).toEqual(['pod-7']));
  });

  it.concurrent("prefers a break's own parameters to a request's, and a request's to the stream's", async () => {
    const { broadcast, register, token, urlOf } = await createEvent({
      warm: false,
      ads: [],
      delivery: { allowDurationless: true },
    });
    const url = `${broadcast.url}/vast?cust_params=[player_params.cust_params]&event=[scte.event_id]`;
    const adServers = [{ id: 'server', url, timeout: '10s' }];
    await fixture.breakwater.ok('PUT', broadcast.channel.path, { ...broadcast.settings, adServers });
    await broadcast.channel.announce('own', 3_600_000, {
      breakParams: { adTagParams: [{ key: 'cust_params', value: 'break' }] },
    });
    const stream = (await register({ cust_params: 'first' })).json;
    await fixture.breakwater.request('POST', stream.session_update_url, { key: null, body: 'cust_params=stream' });
    const asked = async (id, more) => {
      const query = { stream_id: stream.stream_id, 'auth-token': token({ ad_break_id: id }), ...more };
      expect((await fixture.get(urlOf('seg', `ad_break_id/${id}/profile/tiny/0.ts`, query))).status).toBe(302);
      return Object.fromEntries(broadcast.calls('/vast').at(-1).query);
    };
    expect(await asked('own', { cust_params: 'request', scte35: SAMPLE_14_2 })).toEqual({
      cust_params: 'break',
      event: '1207959695',
    });
    // These two are not announced, and a request gets slate, with no ad call, until its break has been made.
    await eventually(async () =>
      expect((await asked('second', { cust_params: 'request' })).cust_params).toBe('request'),
    );
    await eventually(async () => expect((await asked('third', {})).cust_params).toBe('stream'));
  });

  it.concurrent('refuses a registration with a status and no body', async () => {
    const { register, token } = await createEvent({ warm: false, requireSessionToken: true });
    const refusal = await register();
    expect(refusal).toMatchObject({ status: 401, text: '' });
    expect(refusal.headers.get('x-ad-manager-dai-warning')).toContain('token');
    const signed = new URLSearchParams({ 'auth-token': token({}) }).toString();
    expect((await register(signed)).status).toBe(200);
    expect((await register(undefined, `?${signed}`)).status).toBe(200);
    expect(await register('{"broken', `?${signed}`)).toMatchObject({ status: 400, text: '' });
  });
});
