import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { describeWithKafka } from '../../../test/support/kafka';
import { DeliveryFixture, eventCounts } from './delivery-fixture';

describeWithKafka('delivery over Kafka', () => {
  describeWithFfmpeg('with two replicas', () => {
    const fixture = new DeliveryFixture();
    const services = ['breaks,cues,tracking', 'decisioning', 'delivery', 'delivery'];
    beforeAll(() => fixture.start({ mode: 'cluster', services }));
    afterAll(() => fixture.stop());

    it('numbers segments the same across replicas, a restart and the loss of decisioning', async () => {
      const broadcast = await fixture.createBroadcast({
        origin: { window: 8 },
        settings: { delivery: { unfilled: 'slate' } },
      });
      const replicas = [0, 1].map((index) => fixture.breakwater.processOf('delivery', index));
      const [url] = await broadcast.renditions((await broadcast.open({ reporting: 'server' })).manifestUrl);
      const published = new Map();
      const reload = async (index) => {
        const playlist = await broadcast.atEdge(url.replace(fixture.breakwater.url, replicas[index].url));
        for (const { sequence, discontinuity, uri } of playlist.segments) {
          if (!published.has(sequence)) published.set(sequence, { discontinuity, uri });
          expect({ discontinuity, uri }).toEqual(published.get(sequence));
        }
        return playlist;
      };
      const reloadBoth = async () => (await Promise.all([0, 1].map(reload)))[1];

      await reloadBoth();
      broadcast.mark(4, 5);
      await broadcast.advance(5);
      await reloadBoth();
      await replicas[1].kill();
      await broadcast.advance(7);
      await reload(0);
      await replicas[1].start();
      await broadcast.advance(11);
      const { rows, segments } = await reloadBoth();
      expect(rows).toEqual('3/3:c3 4/4:ad0 5/4:ad1 6/5:ad0 7/5:ad1 8/6:slate 9/7:c9 10/7:c10'.split(' '));
      expect(broadcast.calls('/vast')).toHaveLength(2);
      for (const { uri } of [...segments.slice(1, 6), segments[1]]) expect((await fetch(uri)).status).toBe(200);
      await broadcast.counted(eventCounts(2));

      await fixture.breakwater.ok('PUT', broadcast.channel.path, {
        ...broadcast.settings,
        justInTimeDeadline: '100ms',
      });
      await fixture.breakwater.processOf('decisioning').kill();
      const [newcomer] = await broadcast.renditions(`/v1/master/net/${broadcast.channel.assetKey}/index.m3u8`);
      await broadcast.advance(18);
      await reloadBoth();
      broadcast.mark(20, 2);
      await broadcast.advance(21);
      await reloadBoth();
      await broadcast.advance(23);
      expect((await reloadBoth()).rows.slice(-4)).toEqual(['19/7:c19', '20/7:c20', '21/7:c21', '22/7:c22']);
      expect((await broadcast.atEdge(newcomer)).names.slice(-3)).toEqual(['c20', 'c21', 'c22']);
      const { pods } = await broadcast.api(`/hls/sessions/${url.split('/').at(-2)}/pods`);
      expect(pods.map(({ fallback }) => fallback)).toEqual([undefined, 'no_decision']);
    });
  });
});
