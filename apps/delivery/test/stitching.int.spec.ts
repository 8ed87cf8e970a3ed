import { Client } from 'pg';
import { decode, describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { cueOf } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { AUDIO, DeliveryFixture, eventCounts, QUARTILES, VIDEO } from './delivery-fixture';

describeWithFfmpeg('stitched playlists', () => {
  const fixture = new DeliveryFixture();
  beforeAll(() => fixture.start());
  afterAll(() => fixture.stop());

  async function join(broadcast, body = {}) {
    const session = await broadcast.open(body);
    const urls = await broadcast.renditions(session.manifestUrl);
    await broadcast.atEdge(urls[0]);
    return {
      ...session,
      urls,
      url: urls[0],
      pods: async () => (await broadcast.api(`/hls/sessions/${session.sessionId}/pods`)).pods,
    };
  }

  /** Plays a break of `seconds` from segment 4, and the content after it. */
  async function throughBreak(broadcast, url, seconds) {
    broadcast.mark(4, seconds);
    await broadcast.advance(5);
    await broadcast.atEdge(url);
    await broadcast.advance(6 + seconds);
    return broadcast.atEdge(url);
  }

  it.concurrent('plays content, ads, slate and content in ffmpeg, and counts each segment once', async () => {
    const broadcast = await fixture.createBroadcast();
    const master = `${fixture.breakwater.url}/v1/master/net/${broadcast.channel.assetKey}/live/main.m3u8?ads.team=blue`;
    const [url] = await broadcast.renditions(master);
    await broadcast.atEdge(url);
    const { rows, segments, text } = await throughBreak(broadcast, url, 5);
    expect(rows.slice(3)).toEqual('3/3:c3 4/4:ad0 5/4:ad1 6/5:ad0 7/5:ad1 8/6:slate 9/7:c9 10/7:c10'.split(' '));
    expect(segments[0].uri).toBe(`${fixture.partner.url}/files/c0.ts`);
    expect(text).not.toContain('CUE');
    expect(broadcast.calls('/vast').at(-1).query.get('team')).toBe('blue');

    await fixture.breakwater.request('HEAD', segments[4].uri);
    const forged = await fixture.get(segments[4].uri.replace(/.(?=\/breakStart)/, '~'));
    expect(forged.status).toBe(302);
    expect(broadcast.tracked()).toEqual([]);
    for (const retry of await Promise.all([1, 2, 3].map(() => fixture.get(segments[4].uri))))
      expect(retry.status).toBe(302);

    broadcast.ended = true;
    await broadcast.atEdge(url);
    const frames = [
      ['green', 100],
      ['red', 50],
      ['blue', 50],
      ['black', 25],
      ['green', 50],
    ];
    expect(await decode(url)).toEqual({ errors: '', colours: frames });
    await broadcast.counted({ ...eventCounts(2), breakStart: 1, breakEnd: 1 });
    const events = ['impression', ...QUARTILES];
    const heard = ['blue', 'red'].flatMap((ad) => events.map((event) => `${ad}/${event}`)).sort();
    await eventually(() => expect(broadcast.tracked()).toEqual(heard));

    const sessionId = url.split('/').at(-2);
    const tracking = await fixture.get(`/v1/tracking/net/${broadcast.channel.assetKey}/${sessionId}`);
    expect(tracking.json.avails[0].ads).toHaveLength(2);
    expect(tracking.text).not.toContain('/track/');
  });

  it.concurrent('keeps encrypted fMP4 video, separate audio and subtitles in step', async () => {
    const listing = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="../hi/audio.m3u8?token=a%2Bb"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="en",URI="../hi/text.m3u8?token=a%2Bb"
#EXT-X-STREAM-INF:BANDWIDTH=900000,CODECS="hvc1.1.6.L93.B0,mp4a.40.2",AUDIO="a",SUBTITLES="s"
../hi/hevc.m3u8?token=a%2Bb
#EXT-X-STREAM-INF:BANDWIDTH=200000,CODECS="avc1.4d401f,mp4a.40.2",AUDIO="a",SUBTITLES="s"
../hi/video.m3u8?token=a%2Bb`;
    const header = (name) =>
      name === 'text' ? [] : ['#EXT-X-MAP:URI="init.mp4"', '#EXT-X-KEY:METHOD=AES-128,URI="key"'];
    const profiles = [
      { name: 'picture', container: 'fmp4', video: VIDEO, segmentSeconds: 1 },
      { name: 'sound', container: 'fmp4', audio: AUDIO, segmentSeconds: 1 },
    ];
    const origin = { listing, header, window: 6, extension: (name) => (name === 'text' ? 'vtt' : 'm4s') };
    const broadcast = await fixture.createBroadcast({
      origin,
      ads: [{ id: 'red' }],
      settings: { delivery: { profiles } },
    });
    const { urls } = await join(broadcast);
    expect(urls.map((url) => url.split('/').at(-1))).toEqual(['audio-0.m3u8', 'subtitles-0.m3u8', 'variant-1.m3u8']);
    expect((await broadcast.api('/hls')).renditions[2]).toEqual({
      id: 'variant-0',
      problem: expect.stringContaining('hvc1'),
    });

    const video = await throughBreak(broadcast, urls[2], 2);
    const [audio, text] = [await broadcast.atEdge(urls[0]), await broadcast.atEdge(urls[1])];
    expect(video.rows).toEqual('2/3:c2 3/3:c3 4/4:ad0 5/4:ad1 6/5:c6 7/5:c7'.split(' '));
    expect(audio.rows).toEqual(video.rows);
    expect(text.rows).toEqual(video.rows.map((row) => row.replace(/ad\d/, 'blank')));
    const [, , ad, , resumed] = video.segments;
    expect(ad.keys).toEqual([]);
    expect(resumed.keys[0].tag).toMatch(/\/hi\/key",IV=0x0{31}6$/);
    expect(resumed.map.tag).toContain('/hi/init.mp4');
    const init = await fixture.get(/"(.*)"/.exec(ad.map.tag)[1]);
    expect(init.headers.get('content-type')).toBe('video/mp4');
    expect(init.text).toContain('avc1');
    expect((await fixture.get(text.segments[2].uri)).text).toMatch(/^WEBVTT/);

    await broadcast.advance(11);
    expect((await broadcast.atEdge(urls[2])).segments[0]).toMatchObject({ sequence: 5, map: { tag: ad.map.tag } });
    await broadcast.advance(12);
    for (const url of urls) expect((await broadcast.atEdge(url)).discontinuitySequence).toBe(4);
  });

  it.concurrent('fits by measured lengths, and says why each other ad was left out', async () => {
    const ads = [
      { id: 'red', seconds: 1, cpm: 30 },
      { id: 'blue', seconds: 1, cpm: 20 },
      { id: 'missing', seconds: 0.5, cpm: 12 },
      { id: 'streamed', seconds: 0.5, cpm: 11, type: 'application/x-mpegURL' },
    ];
    const profiles = [{ name: 'long', video: VIDEO, audio: AUDIO, segmentSeconds: 2 }];
    const broadcast = await fixture.createBroadcast({ ads, settings: { delivery: { profiles, unfilled: 'content' } } });
    const { url, pods, trackingUrl } = await join(broadcast);
    expect((await broadcast.atEdge(url)).targetSeconds).toBe(2);
    broadcast.mark(4, 3);
    await broadcast.advance(5);
    await broadcast.advance(9);
    expect((await broadcast.atEdge(url)).rows.slice(3)).toEqual('3/3:c3 4/4:ad0 5/5:c6 6/5:c7 7/5:c8'.split(' '));
    const [pod] = await pods();
    expect(pod).toMatchObject({ ads: [{ creativeId: 'red', durationMs: 2_000 }], slateMs: 0 });
    const reasons = Object.fromEntries(pod.leftOut.map(({ creativeId, reason }) => [creativeId, reason]));
    expect(reasons).toEqual({ blue: 'did_not_fit', missing: 'media_failed', streamed: 'no_media' });
    const { trackingEvents } = (await fixture.get(trackingUrl)).json.avails[0].ads[0];
    expect(trackingEvents.map((event) => event.startTimeInSeconds)).toEqual([4, 4, 4.5, 5, 5.5, 6]);
  });

  it.concurrent('places a cue on the clock of a stream that runs 90 s behind, at the next boundary', async () => {
    // A cue on the server's clock is placed to within a few segments, so long ones leave time for a slow poll.
    const broadcast = await fixture.createBroadcast({
      origin: { lagMs: 90_000, segmentMs: 10_000, targetSeconds: 10 },
    });
    const [inSeconds, byDate] = [await join(broadcast), await fixture.createBroadcast({ origin: { lagMs: 90_000 } })];
    await broadcast.channel.cue(cueOf(60), { startTime: new Date(Date.now() - 11_000).toISOString() });
    await eventually(async () => expect(await broadcast.started()).toHaveLength(1));
    await broadcast.advance(4);
    expect((await broadcast.atEdge(inSeconds.url)).names.slice(2, 7)).toEqual(['c2', 'ad0', 'ad1', 'ad0', 'ad1']);

    const { url } = await join(byDate);
    await byDate.channel.cue(cueOf(4), { startTime: byDate.dateOf(4.5) });
    await eventually(async () => expect(await byDate.started()).toHaveLength(1));
    await byDate.advance(10);
    expect((await byDate.atEdge(url)).names.slice(4)).toEqual(['c4', 'ad0', 'ad1', 'ad0', 'ad1', 'c9']);
  });

  it.concurrent('follows markers in a playlist with no dates, returns early, and lets a late joiner in', async () => {
    // With no dates, the two services must see a marker within two target durations of each other.
    const broadcast = await fixture.createBroadcast({ origin: { dated: false, targetSeconds: 5 } });
    const { url, interstitialsUrl } = await join(broadcast);
    broadcast.mark(4, 60, 7);
    await broadcast.advance(6);
    await broadcast.read(url, ({ names }) => names.at(-1) === 'ad1');
    broadcast.top = 5;
    const [late] = await broadcast.renditions((await broadcast.open()).manifestUrl);
    await broadcast.advance(9);
    await eventually(async () => expect((await broadcast.api('/breaks')).breaks[0].endedBy).toBe('cue_in'));
    expect((await broadcast.atEdge(url)).rows).toEqual('5/4:ad1 6/5:ad0 7/6:c7 8/6:c8'.split(' '));
    expect((await broadcast.atEdge(late)).names).toEqual(['ad1', 'ad0', 'c7', 'c8']);
    const refusal = await fixture.get(interstitialsUrl);
    expect(refusal.status).toBe(400);
    expect(refusal.json.error.details[0].reason).toBe('NO_PROGRAM_DATE_TIME');
  });

  it.concurrent("gives a tracking feed whose ids are the playlist's sequence numbers, with paging", async () => {
    const script = { url: 'https://verify.example/om.js', apiFramework: 'omid', browserOptional: true };
    const verifications = [{ vendor: 'v', scripts: [script], executables: [], tracking: [], parameters: 'p' }];
    const broadcast = await fixture.createBroadcast({
      ads: ({ query }) => {
        const red = {
          id: 'red',
          cpm: 20,
          more: { verifications },
          linear: { adParameters: { text: query.get('team') || 'x' } },
        };
        return [red, { id: 'blue' }];
      },
    });
    const start = `/v1/session/net/${broadcast.channel.assetKey}/live/main.m3u8`;
    const { manifestUrl, trackingUrl } = await fixture.breakwater.ok('POST', start, { adParams: { Team: 'blue' } });
    expect(manifestUrl).toMatch(
      new RegExp(`^/v1/master/net/${broadcast.channel.assetKey}/live/main.m3u8\\?aws.sessionId=`),
    );
    expect((await fixture.get(trackingUrl)).json.avails).toEqual([]);
    const [url] = await broadcast.renditions(manifestUrl);
    await broadcast.atEdge(url);
    broadcast.mark(4, 4);
    await broadcast.advance(5);
    await broadcast.atEdge(url);

    const first = (await fixture.get(trackingUrl)).json;
    const [avail] = first.avails;
    expect(avail).toMatchObject({
      availId: '4',
      startTime: 'PT4S',
      durationInSeconds: 4,
      availProgramDateTime: broadcast.dateOf(4),
    });
    expect(avail.ads.map(({ adId }) => adId)).toEqual(['4', '6']);
    expect(avail.ads[0]).toMatchObject({
      adParameters: 'blue',
      adVerifications: [{ vendor: 'v', javaScriptResource: [{ uri: script.url, browserOptional: 'true' }] }],
    });
    const events = avail.ads[1].trackingEvents;
    expect(events.map(({ eventType, eventId }) => `${eventType} ${eventId}`)).toEqual([
      'impression 6',
      'start 6',
      'firstQuartile 6',
      'midpoint 7',
      'thirdQuartile 7',
      'complete 7',
    ]);
    expect(events.map(({ duration }) => duration)).toEqual(['PT2S', ...QUARTILES.map(() => 'PT0S')]);

    await broadcast.advance(9);
    const { segments } = await broadcast.atEdge(url);
    expect(segments[6].uri).toContain('/v1/media/');
    expect((await fixture.get(trackingUrl)).json.avails).toEqual(first.avails);
    for (const { beaconUrls } of [...avail.ads.flatMap((ad) => ad.trackingEvents), ...avail.adBreakTrackingEvents]) {
      for (const beacon of beaconUrls) await fixture.get(beacon);
    }
    await broadcast.counted({ ...eventCounts(2), breakStart: 1, breakEnd: 1 });
    expect(broadcast.tracked()).toHaveLength(12);

    const after = (NextToken) => fixture.breakwater.request('POST', trackingUrl, { body: { NextToken } });
    expect((await after(first.nextToken)).json).toMatchObject({ avails: [], NextToken: first.nextToken });
    broadcast.mark(20, 2);
    await broadcast.advance(21);
    await broadcast.atEdge(url);
    expect((await after(first.nextToken)).json.avails.map(({ availId }) => availId)).toEqual(['20']);
    expect((await after(Buffer.from('4 1').toString('base64url'))).json.error.message).toBe('NextToken: has expired');
    broadcast.top = 10;
    await broadcast.read(url, ({ mediaSequence }) => mediaSequence === 10);
    expect((await fixture.get(trackingUrl)).json.avails.map(({ availId }) => availId)).toEqual(['20']);
  });

  it.concurrent('inserts the rolls of a schedule into on-demand content', async () => {
    const breaks = ['start', '00:00:01.500', 'end'].map((timeOffset) => ({ timeOffset, duration: '3s' }));
    const origin = { ended: true, header: () => ['#EXT-X-PLAYLIST-TYPE:VOD'] };
    const broadcast = await fixture.createBroadcast({
      origin,
      ads: [{ id: 'red' }],
      settings: { schedule: { breaks } },
    });
    const { manifestUrl, trackingUrl, interstitialsUrl } = await broadcast.open();
    const { avails } = (await fixture.get(trackingUrl)).json;
    expect(avails.map(({ startTimeInSeconds }) => startTimeInSeconds)).toEqual([0, 4, 7]);
    const frames = [
      ['red', 50],
      ['green', 50],
      ['red', 50],
      ['green', 25],
      ['red', 50],
    ];
    expect(await decode(manifestUrl)).toEqual({ errors: '', colours: frames });
    const { text } = await fixture.get((await broadcast.renditions(interstitialsUrl))[0]);
    expect(text.match(/CUE="\w+|X-RESUME-OFFSET=\d/g).join()).toBe(
      'CUE="PRE,X-RESUME-OFFSET=0,X-RESUME-OFFSET=0,CUE="POST,X-RESUME-OFFSET=0',
    );
  });

  it.concurrent(
    'polls the origin for all viewers at once, recovers from its faults, and follows its restart',
    async () => {
      const settings = { cues: { watchOrigin: false }, delivery: { originParams: ['region'] } };
      const broadcast = await fixture.createBroadcast({ warm: false, settings, origin: { window: 5, edge: 500 } });
      const sessions = await Promise.all(Array.from({ length: 40 }, () => broadcast.open()));
      const urls = (await Promise.all(sessions.map(({ manifestUrl }) => broadcast.renditions(manifestUrl)))).flat();
      const startedMs = Date.now();
      await Promise.all(urls.map((url) => broadcast.atEdge(url)));
      expect(broadcast.calls('/hi/').filter(({ timeMs }) => timeMs > startedMs).length).toBeLessThan(
        (Date.now() - startedMs) / 250 + 2,
      );

      await broadcast.renditions(`/v1/master/net/${broadcast.channel.assetKey}/a.m3u8?region=north&other=1`);
      expect(broadcast.calls('/live/').at(-1).query.toString()).toBe('region=north');

      await broadcast.atEdge(urls[0]);
      broadcast.down = true;
      const failing = await eventually(async () => {
        const answer = await fixture.get(urls[0]);
        if (answer.status === 200) throw new Error(`still ${answer.text}`);
        return answer;
      });
      expect(failing.status).toBe(503);
      expect(failing.json.error.message).toContain('answered 503');
      Object.assign(broadcast, { down: false, edge: 3 });
      expect((await broadcast.atEdge(urls[0])).rows).toEqual(['0/3:c0', '1/3:c1', '2/3:c2']);
    },
  );

  it.concurrent('keeps a playing viewer in the audience, and forgets an erased one', async () => {
    const broadcast = await fixture.createBroadcast({ settings: { sessionIdleTimeout: '3s' } });
    const { url, sessionId, pods } = await join(broadcast);
    await throughBreak(broadcast, url, 2);
    const database = new Client(fixture.breakwater.databaseUrl);
    await database.connect();
    try {
      const seenAt = async () =>
        (await database.query('SELECT seen_at FROM sessions WHERE id = $1', [sessionId])).rows[0].seen_at;
      const sinceMs = Date.now();
      await eventually(async () => {
        await fixture.get(url);
        expect((await seenAt()).getTime()).toBeGreaterThan(sinceMs + 1_000);
      });
    } finally {
      await database.end();
    }
    expect(await pods()).toHaveLength(1);
    await fixture.breakwater.ok('DELETE', `/v1/sessions/${sessionId}/data`);
    await eventually(async () => {
      expect((await fixture.get(url)).status).toBe(404);
      expect(await pods()).toEqual([]);
    });
  });

  it.concurrent('refuses DASH, unknown sessions and missing tokens, and says why', async () => {
    const broadcast = await fixture.createBroadcast({
      warm: false,
      settings: { requireSessionToken: true, hmacKey: 'k' },
    });
    const bare = await fixture.createBroadcast({ warm: false, origin: false });
    const name = `net/${broadcast.channel.assetKey}`;
    for (const [path, status, message] of [
      [`/v1/session/${name}/main.mpd`, 400, 'DASH'],
      [`/v1/dash/${name}/main.mpd`, 400, 'DASH'],
      [`/v1/session/${name}/main.m3u8`, 401, 'token'],
      [`/v1/master/${name}/main.m3u8`, 401, 'token'],
      [`/v1/master/${name}/main.m3u8?aws.sessionId=${(await bare.open()).sessionId}`, 404, 'session'],
      [`/v1/master/net/${bare.channel.assetKey}/main.m3u8`, 400, 'origin.hlsUrl'],
      [`/v1/manifest/${name}/nobody/variant-0.m3u8`, 404, 'session'],
    ]) {
      const answer = await fixture.get(path);
      expect({ path, status: answer.status, message: answer.json.error.message }).toEqual({
        path,
        status,
        message: expect.stringContaining(message),
      });
    }
  });
});
