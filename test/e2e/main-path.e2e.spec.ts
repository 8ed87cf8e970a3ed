import { followFeed } from '../../apps/breaks/test/feed-client';
import { expectRowsToFitContracts } from '../contracts/stored-rows';
import { peerAds } from '../peers';
import { adsIn, beaconOf, titlesIn, vastOf } from '../support/ads';
import { startBreakwater } from '../support/breakwater';
import { corpusFiles, readCorpus } from '../support/corpus';
import { describeWithCorpus } from '../support/describe-if';
import { describeWithKafka } from '../support/kafka';
import { freePort, startPartner } from '../support/loopback';
import { SAMPLE_14_1, SAMPLE_14_2, TestChannel } from '../support/test-channel';
import { eventually } from '../support/wait';
import { vastSchemaErrors } from '../support/xsd';

const EVENTS = ['impression', 'start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete'];

describe('in one process', () => mainPath('process'));
describeWithKafka('as a process for each service, over Kafka', () => mainPath('cluster'));

function mainPath(mode) {
  let breakwater, partner;
  beforeAll(async () => {
    [breakwater, partner] = await Promise.all([startBreakwater({ mode }), startPartner()]);
  });
  afterAll(() => Promise.all([breakwater.stop(), partner.close()]));

  /** Creates a channel whose ad server has two ads and whose bidder has one. The best two of them fill `seconds`. */
  function channelWithDemand(name, seconds, settings = {}) {
    const base = `${partner.url}/${name}`;
    const ad = (id, cpm, viewer) => ({ id, cpm, seconds: seconds / 2, trackerUrl: `${base}/tracker/${viewer}` });
    partner.on(`/${name}/vast`, ({ query }) =>
      vastOf(ad('direct', 20, query.get('cb')), ad('filler', 5, query.get('cb'))),
    );
    partner.on(`/${name}/bid`, ({ body }) => {
      const { id, imp } = JSON.parse(body);
      const burl = `${base}/billed?auction=${id}&price=\${AUCTION_PRICE}`;
      const bid = { id: '1', impid: imp[0].id, price: 12.5, crid: 'bid', adm: vastOf(ad('bid', undefined, id)), burl };
      return { id, seatbid: [{ bid: [bid] }] };
    });
    return TestChannel.create(breakwater, {
      adServers: [{ id: 'direct', url: `${base}/vast?cb=[CACHEBUSTING]`, timeout: '10s' }],
      bidders: [{ id: 'dsp', url: `${base}/bid`, timeout: '10s' }],
      justInTimeDeadline: '10s',
      prefetch: { margin: '1s' },
      ...settings,
    });
  }

  async function watch(vast) {
    for (const ad of adsIn(vast)) {
      for (const event of EVENTS) {
        expect((await breakwater.request('GET', beaconOf(ad, event), { key: null })).status).toBe(204);
      }
    }
  }

  it.each([
    { name: 'sample-14.1', cue: SAMPLE_14_1, seconds: 307 },
    { name: 'sample-14.2', cue: SAMPLE_14_2, seconds: 60 },
  ])('prefetches, serves and counts the pods of an announced break: $name', async ({ name, cue, seconds }) => {
    const feed = await followFeed(breakwater, 'net');
    const channel = await channelWithDemand(name, seconds, { prefetch: { lead: '4s', margin: '1s' } });
    const viewers = await channel.openSessions(20);
    const announcement = await channel.announce('half-time', 60_000, {
      expectedDuration: `${seconds}s`,
      scte35CueOut: cue,
    });
    expect(announcement.breakState).toBe('BREAK_STATE_SCHEDULED');
    // The start is brought forward only now, since an announcement that is slow to arrive would never be seen as
    // scheduled.
    const expectedStartTime = new Date(Date.now() + 5_000).toISOString();
    await breakwater.ok('PATCH', `${channel.adBreaks}/half-time`, { expectedStartTime });
    await channel.untilDecided('half-time', 20);
    await channel.untilState('half-time', 'DECISIONED');

    expect((await channel.explanation(viewers[0], 'half-time')).sources).toEqual(
      [0, 1].map(() => ({
        sourceKind: expect.any(String),
        sourceId: expect.any(String),
        outcome: 'ok',
        latencyMs: expect.any(Number),
      })),
    );

    // This viewer joins too late for prefetch but before the cue. One who joined some seconds after it would be owed a
    // shorter pod.
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${channel.path}/breaks/half-time/prefetch`)).state).toBe('finished'),
    );
    const latecomer = await channel.openSession();

    await channel.cue(cue);
    await channel.untilState('half-time', 'COMPLETE');
    const pods = await Promise.all(viewers.map((viewer) => channel.vast(viewer)));
    expect(pods.map(titlesIn)).toEqual(viewers.map(() => ['direct', 'bid']));
    expect(new Set(pods.map((pod) => adsIn(pod)[0].impressions[0].url)).size).toBe(20);
    expect(partner.calls(`/${name}/vast`)).toHaveLength(20);
    expect(partner.calls(`/${name}/bid`)).toHaveLength(20);
    expect(peerAds(pods[0])).toMatchObject(
      ['direct', 'bid'].map((title) => ({
        title,
        creatives: [{ duration: seconds / 2 }],
        impressionURLTemplates: [
          { url: expect.stringContaining('/tracker/') },
          { url: expect.stringContaining('/t/') },
        ],
      })),
    );
    expect(partner.calls(`/${name}/billed`)).toEqual([]);

    pods.push(await channel.vast(latecomer, 'half-time'));
    await Promise.all([...pods, ...pods].map(watch));
    await eventually(async () =>
      expect(await channel.report('half-time')).toMatchObject({
        viewers: 21,
        decisions: { prefetched: 20, justInTime: 1 },
        fillRate: 1,
        revenueMicros: 21 * (20_000 + 12_500),
        events: Object.fromEntries(EVENTS.map((event) => [event, 42])),
      }),
    );
    await eventually(() => expect(partner.calls(`/${name}/billed`)).toHaveLength(21));
    const billed = partner.calls(`/${name}/billed`).map(({ query }) => query);
    expect(new Set(billed.map((query) => query.get('auction'))).size).toBe(21);
    expect(new Set(billed.map((query) => query.get('price')))).toEqual(new Set(['12.5']));
    expect(partner.calls(`/${name}/tracker`)).toEqual([]);

    await eventually(() => expect(feed.text).toMatch(/channel\.changed[^]*SCHEDULED[^]*DECISIONED[^]*COMPLETE/));
    feed.close();
  });

  it('decides just in time for a break that was cued but not announced', async () => {
    const channel = await channelWithDemand('unannounced', 60);
    const viewer = await channel.openSession();
    await channel.cue(SAMPLE_14_2);
    await eventually(async () => expect(titlesIn(await channel.vast(viewer))).toEqual(['direct', 'bid']));
    const { adBreakId } = await channel.explanation(viewer, 'current');
    expect((await channel.untilDecided(adBreakId, 1)).decisions).toEqual({ prefetched: 0, justInTime: 1 });
  });

  it('completes a break at its first impression, not at its first VAST, and a later cue joins it', async () => {
    const channel = await channelWithDemand('uncued', 60);
    const viewer = await channel.openSession();
    await channel.announce('b', 1_500, { expectedDuration: '60s' });
    await channel.untilDecided('b', 1);
    const vast = await channel.vast(viewer, 'b');
    await channel.untilState('b', 'DECISIONED');
    await watch(vast);
    await channel.untilState('b', 'COMPLETE');
    await channel.cue(SAMPLE_14_2);
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${channel.adBreaks}/b`)).servedBreak.scte35CueOut).toBe(SAMPLE_14_2),
    );
    expect(await channel.vast(viewer)).toBe(vast);
  });

  it('fills pods from the good source when the others are dead, slow or send garbage', async () => {
    partner.on('/bad/good', () => vastOf({ id: 'good', seconds: 30, cpm: 3 }));
    partner.on('/bad/slow', (_call, response) => response);
    partner.on('/bad/garbage', () => '{"seatbid":[<VAST');
    const bad = [
      { id: 'dead', url: `http://127.0.0.1:${await freePort()}/` },
      { id: 'slow', url: `${partner.url}/bad/slow`, timeout: '300ms' },
      { id: 'garbage', url: `${partner.url}/bad/garbage` },
    ];
    const good = { id: 'good', url: `${partner.url}/bad/good`, timeout: '10s' };
    const channel = await TestChannel.create(breakwater, { adServers: [...bad, good], bidders: bad });
    const viewers = await channel.openSessions(5);
    await channel.announce('b', 3_000);
    expect((await channel.untilDecided('b', 5)).fillRate).toBe(1);
    for (const viewer of viewers) expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual(['good']);
  });

  it('refuses bad input with its cause, and stores nothing', async () => {
    const channel = await TestChannel.create(breakwater);
    const reader = await breakwater.ok('POST', '/v1/networks/net/keys', { role: 'reader' });
    const stranger = await breakwater.ok('POST', '/v1/networks/other/keys', { role: 'admin' });
    const announcement = { expectedDuration: '30s' };
    const attempts = [
      [channel.adBreaks, { body: '{"expectedDuration":' }, 400, /not valid JSON/],
      [channel.adBreaks, { body: { expectedDuration: 'soon' } }, 400, /expectedDuration/],
      [`${channel.path}/cues`, { body: { scte35: SAMPLE_14_2.replace('bowo', 'bowA') } }, 400, /CRC/i],
      [channel.adBreaks.replace(channel.assetKey, 'nope'), { body: announcement }, 404, /no channel/],
      ['/v1/networks/net/channels/nope/sessions', {}, 404, /no channel/],
      [channel.adBreaks, { body: announcement, key: null }, 401, /needs a key/],
      [channel.adBreaks, { body: announcement, key: 'bw_wrong' }, 401, /unknown/],
      [channel.adBreaks, { body: announcement, key: reader.key }, 403, /role/],
      [channel.adBreaks, { body: announcement, key: stranger.key }, 403, /another network/],
    ];
    for (const [path, options, code, message] of attempts) {
      const { status, json } = await breakwater.request('POST', path, options);
      expect({ status, error: json.error }).toMatchObject({
        status: code,
        error: { code, message: expect.stringMatching(message) },
      });
    }
    const stored = await breakwater.ok('GET', `${channel.path}/breaks`);
    expect(Object.values(stored).flat()).toEqual([]);
  });

  it('finishes prefetch after kill -9, and changes no pod', async () => {
    // The ad server answers for the first viewers, and keeps the rest in flight until the process has died.
    let alive = true;
    partner.on('/crash', ({ query }, response) =>
      alive && query.get('group') === 'late'
        ? response
        : vastOf({ id: 'ad', seconds: 30, trackerUrl: `https://tracker.example/${query.get('cb')}` }),
    );
    const url = `${partner.url}/crash?group=[player_params.group]&cb=[CACHEBUSTING]`;
    const adServers = [{ id: 'direct', url, timeout: '10s' }];
    const channel = await TestChannel.create(breakwater, { adServers, justInTimeDeadline: '10s' });
    const early = await channel.openSessions(10, { params: { group: 'early' } });
    // A slice is stored whole. These viewers keep the early and late ones out of one slice, even if the pacer is
    // behind.
    await channel.openSessions(40, { params: { group: 'between' } });
    await channel.openSessions(100, { params: { group: 'late' } });
    await channel.announce('b', 8_000);
    await channel.untilDecided('b', 10);
    await eventually(() => expect(partner.calls('/crash').length).toBeGreaterThan(55));
    const podsOfEarly = () => Promise.all(early.map((viewer) => channel.vast(viewer, 'b')));
    const before = await podsOfEarly();

    const decisioning = breakwater.processOf('decisioning');
    await decisioning.kill('SIGKILL');
    alive = false;
    await decisioning.start();

    await channel.untilState('b', 'DECISIONED');
    const report = await channel.untilDecided('b', 150, 60_000);
    expect(report).toMatchObject({ viewers: 150, fillRate: 1 });
    expect(report.decisions.prefetched).toBeGreaterThanOrEqual(140);
    expect(await podsOfEarly()).toEqual(before);
  });

  describeWithCorpus("against IAB's schema", () => {
    it("serves a pod of an ad server's ad and a bid as valid VAST", async () => {
      const channel = await channelWithDemand('valid', 30);
      await channel.announce('b', undefined);
      const pod = await channel.vast(await channel.openSession(), 'b');
      expect(titlesIn(pod)).toEqual(['direct', 'bid']);
      expect(await vastSchemaErrors(pod, '4.2')).toEqual([]);
    });
  });

  it('has written only rows that fit the contracts of the shared tables', async () => {
    expect(await expectRowsToFitContracts(breakwater.databaseUrl)).not.toContain('Decision');
  });

  describeWithCorpus("with IAB's samples as the ad server's answers", () => {
    it('serves each inline linear ad as valid VAST that a public client reads', async () => {
      // Only inline samples are used, so that no wrapper is followed and no error URL is called.
      const samples = corpusFiles('vast/iab').filter((name) =>
        /\/[34]\.\d\/(Inline_Linear|Inline_Simple|Event_Tr|Ad_Verif|Closed_Cap)/.test(name),
      );
      expect(samples.length).toBeGreaterThan(10);
      partner.on('/iab', ({ query }) => readCorpus(query.get('sample')));
      const adServers = [{ id: 'iab', url: `${partner.url}/iab?sample=[player_params.sample]`, timeout: '10s' }];
      const channel = await TestChannel.create(breakwater, { adServers });
      const viewers = await Promise.all(samples.map((sample) => channel.openSession({ params: { sample } })));
      await channel.announce('b', 3_000, { expectedDuration: '60s', scte35CueOut: SAMPLE_14_2 });
      await channel.untilDecided('b', samples.length);
      await channel.cue(SAMPLE_14_2);

      const pods = await Promise.all(viewers.map((viewer) => channel.vast(viewer, 'b')));
      expect(await vastSchemaErrors(pods, '4.2')).toEqual([]);
      const linear = (xml) => peerAds(xml)[0].creatives.find(({ type }) => type === 'linear');
      for (const [index, sample] of samples.entries()) {
        const [given, served] = [linear(readCorpus(sample).toString()), linear(pods[index])];
        expect(served.duration).toBe(given.duration);
        expect(served.mediaFiles.map(({ fileURL }) => fileURL)).toEqual(given.mediaFiles.map(({ fileURL }) => fileURL));
      }
      await Promise.all(pods.map(watch));
      await eventually(async () => expect((await channel.report('b')).events.impression).toBe(samples.length));
    });
  });
}
