import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { describeWithKafka } from '../../../test/support/kafka';
import { type Partner, startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { followFeed } from '../../breaks/test/feed-client';
import { playlist, watchedChannel } from './origin';

describeWithKafka('replicas', () => {
  let api: Breakwater;
  let partner: Partner;
  beforeAll(async () => {
    api = await startBreakwater({ mode: 'cluster', services: ['breaks', 'breaks', 'cues', 'cues'] });
    partner = await startPartner();
  });
  afterAll(() => Promise.all([api.stop(), partner.close()]));

  const holds = async (replica: number) =>
    (await api.request('GET', `${api.processOf('cues', replica).url}/metrics`)).text.includes(
      'cue_sources{carrier="hls"',
    );

  it('one replica watches an origin, another takes over when it dies, and no break is made again', async () => {
    const [first, second] = [0, 1].map((replica) => api.processOf('breaks', replica).url);
    const feed = await followFeed(api, 'tv', { url: first });
    // With no dates, each watcher estimates its own times for these tags.
    const window = ['#EXT-X-CUE-OUT:DURATION=600,ID="k",X-TYPE="EABN"', 1, '#EXT-X-CUE-OUT:DURATION=600,ID="k"', 1];
    const channel = await watchedChannel(api, partner, playlist(...window));
    await eventually(async () => expect(await channel.breaks()).toMatchObject([{ adBreakId: 'k', state: 'COMPLETE' }]));
    await channel.announce('next');
    const holder = await eventually(async () => {
      const held = [await holds(0), await holds(1)];
      expect(held.filter(Boolean)).toHaveLength(1);
      return held.indexOf(true);
    });

    await api.processOf('cues', holder).kill();
    const results = () => feed.events('cue.detected').map(({ data }) => data.result);
    // Each new watcher repeats both tags, and a stall can hand the lease over as a death does.
    await eventually(async () => {
      expect(await holds(1 - holder)).toBe(true);
      expect(results().join()).toMatch(/^announced,matched(,repeat,repeat)+$/);
    }, 60_000);
    await channel.serve(playlist(...window, 2, '#EXT-X-CUE-IN', 1));
    await eventually(async () =>
      expect(await channel.breaks()).toMatchObject([{ endedBy: 'cue_in' }, { state: 'DECISIONED' }]),
    );
    expect(Date.parse((await channel.get('k')).endTime)).toBeLessThanOrEqual(Date.now() - 6_000);

    const resumed = await followFeed(api, 'tv', { url: second, lastId: 2 });
    await eventually(() => expect(resumed.events()).toEqual(feed.events().slice(2)));
    for (const each of [feed, resumed]) each.close();
  });
});
