import { describeWithFfmpeg } from '../../../test/support/ffmpeg';
import { describeWithKafka } from '../../../test/support/kafka';
import { each, Stage } from './stage';

describeWithKafka('delivery over Kafka', () => {
  describeWithFfmpeg('with two replicas', () => {
    const stage = new Stage();
    const services = ['breaks,cues,tracking', 'decisioning', 'delivery', 'delivery'];
    beforeAll(() => stage.start({ mode: 'cluster', services }));
    afterAll(() => stage.stop());

    it('keeps every published number across replicas, a restart and the loss of decisioning', async () => {
      const show = await stage.show({ origin: { window: 8 }, settings: { delivery: { unfilled: 'slate' } } });
      const replicas = [0, 1].map((index) => stage.breakwater.processOf('delivery', index));
      const [url] = await show.renditions((await show.open({ reporting: 'server' })).manifestUrl);
      const published = new Map();
      const reload = async (index) => {
        const playlist = await show.atEdge(url.replace(stage.breakwater.url, replicas[index].url));
        for (const { sequence, discontinuity, uri } of playlist.segments) {
          if (!published.has(sequence)) published.set(sequence, [discontinuity, uri]);
          expect([discontinuity, uri]).toEqual(published.get(sequence));
        }
        return playlist;
      };
      const reloadBoth = async () => (await Promise.all([0, 1].map(reload)))[1];

      await reloadBoth();
      show.mark(4, 5);
      await show.advance(5);
      await reloadBoth();
      await replicas[1].kill();
      await show.advance(7);
      await reload(0);
      await replicas[1].start();
      await show.advance(11);
      const { rows, segments } = await reloadBoth();
      expect(rows).toEqual('3/3:c3 4/4:ad0 5/4:ad1 6/5:ad0 7/5:ad1 8/6:slate 9/7:c9 10/7:c10'.split(' '));
      expect(show.calls('/vast')).toHaveLength(2);
      for (const { uri } of [...segments.slice(1, 6), segments[1]]) expect((await fetch(uri)).status).toBe(200);
      await show.counted(each(2));

      await stage.breakwater.ok('PUT', show.channel.path, { ...show.settings, justInTimeDeadline: '100ms' });
      await stage.breakwater.processOf('decisioning').kill();
      const [newcomer] = await show.renditions(`/v1/master/net/${show.channel.assetKey}/index.m3u8`);
      await show.advance(18);
      await reloadBoth();
      show.mark(20, 2);
      await show.advance(21);
      await reloadBoth();
      await show.advance(23);
      expect((await reloadBoth()).rows.slice(-4)).toEqual(['19/7:c19', '20/7:c20', '21/7:c21', '22/7:c22']);
      expect((await show.atEdge(newcomer)).names.slice(-3)).toEqual(['c20', 'c21', 'c22']);
      const { pods } = await show.api(`/hls/sessions/${url.split('/').at(-2)}/pods`);
      expect(pods.map(({ fallback }) => fallback)).toEqual([undefined, 'no_decision']);
    });
  });
});
