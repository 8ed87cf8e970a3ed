import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { describeWithKafka } from '../../../test/support/kafka';
import { type Partner, startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { followFeed } from '../../breaks/test/feed-client';
import { playlist, watchedChannel } from './origin';

/** The length of each segment that `playlist` writes. */
const SEGMENT_MS = 6_000;

describeWithKafka('replicas', () => {
  let api: Breakwater;
  let partner: Partner;
  beforeAll(async () => {
    api = await startBreakwater({ mode: 'cluster', services: ['breaks', 'breaks', 'cues', 'cues'] });
    partner = await startPartner();
  });
  afterAll(() => Promise.all([api.stop(), partner.close()]));

  /** Returns those of the given cues replicas whose metrics show that they hold the origin's lease. */
  async function findLeaseHolders(replicas: number[]) {
    const holders: number[] = [];
    for (const replica of replicas) {
      const { text } = await api.request('GET', `${api.processOf('cues', replica).url}/metrics`);
      if (text.includes('cue_sources{carrier="hls"')) holders.push(replica);
    }
    return holders;
  }

  it('take over an origin from one that dies, make no break twice, and resume the same feed', async () => {
    const [first, second] = [0, 1].map((replica) => api.processOf('breaks', replica).url);
    const feed = await followFeed(api, 'tv', { url: first });
    // With no dates, each watcher estimates its own times for these tags.
    const window = ['#EXT-X-CUE-OUT:DURATION=600,ID="k",X-TYPE="EABN"', 1, '#EXT-X-CUE-OUT:DURATION=600,ID="k"', 1];
    const channel = await watchedChannel(api, partner, playlist(...window));
    await eventually(async () => expect(await channel.breaks()).toMatchObject([{ adBreakId: 'k', state: 'COMPLETE' }]));
    await channel.announce('next');
    const holder = await eventually(async () => {
      const holders = await findLeaseHolders([0, 1]);
      expect(holders).toHaveLength(1);
      return holders[0]!;
    });

    await api.processOf('cues', holder).kill();
    const survivor = 1 - holder;
    const results = () => feed.events('cue.detected').map(({ data }) => data.result);
    // Each new watcher repeats both tags, and a stall can hand the lease over as a death does.
    await eventually(async () => {
      expect({ leaseHolders: await findLeaseHolders([survivor]) }).toEqual({ leaseHolders: [survivor] });
      expect(results().join()).toMatch(/^announced,matched(,repeat,repeat)+$/);
    }, 60_000);
    await channel.serve(playlist(...window, 2, '#EXT-X-CUE-IN', 1));
    await eventually(async () =>
      expect(await channel.breaks()).toMatchObject([{ endedBy: 'cue_in' }, { state: 'DECISIONED' }]),
    );
    // One segment follows the cue-in, so the break ended at least that long before the live edge.
    expect(Date.parse((await channel.get('k')).endTime)).toBeLessThanOrEqual(Date.now() - SEGMENT_MS);

    const resumed = await followFeed(api, 'tv', { url: second, lastId: 2 });
    await eventually(() => expect(resumed.events()).toEqual(feed.events().slice(2)));
    for (const each of [feed, resumed]) each.close();
  });
});
