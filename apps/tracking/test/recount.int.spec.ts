import { runBreakwater } from '../../../test/support/command';
import { StoredBreak } from '../../../test/support/stored-pods';
import { useTracking } from './harness';

const tracking = useTracking();
const { newBreak, send, recount } = tracking;

describe('a recount', () => {
  function command(...args) {
    const { url, adminKey } = tracking.product;
    return runBreakwater(['recount', '--url', url, ...args], { env: { BREAKWATER_ADMIN_KEY: adminKey } });
  }

  it('goes through every page, and exits with 0 when the reports agree', async () => {
    const { assetKey } = await newBreak();
    const breakOf = (_, index) => StoredBreak.create(tracking.database, assetKey, `break-${index}`);
    const breaks = await Promise.all(Array.from({ length: 52 }, breakOf));
    await Promise.all(breaks.map(async (stored) => send((await stored.pod([{}])).path(0, 'impression'))));
    expect(await command('--channel', assetKey)).toMatchObject({
      code: 0,
      stdout: 'Recounted 52 events: the reports agree.\n',
    });
  });

  it('exits with 2 when an option is not valid', async () => {
    expect(await command('--network', 'demo', '--from', 'May')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('from: must be a date'),
    });
  });

  it('finds an event that the rollups lost, and revenue that they made up', async () => {
    const stored = await newBreak();
    const pod = await stored.pod([{}]);
    await send(pod.path(0, 'impression'), pod.path(0, 'start'));
    expect(await recount(stored)).toEqual({ events: 2, differences: [] });

    const { id: lineId } = await tracking.database.reportLine.findFirst({ where: { channelId: stored.channelId } });
    const { reportCount } = tracking.database;
    await reportCount.deleteMany({ where: { lineId, metric: 'event:start' } });
    await reportCount.updateMany({ where: { lineId, metric: 'revenueMicros' }, data: { value: { increment: 1 } } });
    expect((await recount(stored)).differences).toMatchObject([
      { break: 'one', source: 'direct', metric: 'event:start', reported: 0, recounted: 1 },
      { break: 'one', source: 'direct', metric: 'revenueMicros', reported: 20_001, recounted: 20_000 },
    ]);
    expect(await command('--network', 'demo', '--channel', stored.assetKey)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('revenueMicros: reported 20001, recounted 20000'),
      stderr: expect.stringContaining('2 differences'),
    });
  });
});
