import { BREAK_SLOT } from '#domain/beacons';
import { envelope } from '#domain/events';
import { useTracking } from './harness';
import { trackedAd } from './tracked-ad';

const tracking = useTracking();
const { newBreak, newTracker, report, send, publish, recount } = tracking;

describe('erasing a viewer', () => {
  async function tablesNaming(text) {
    const tables = ['raw_events', 'held_events', 'tracking_calls', 'report_lines', 'erased_viewers', 'dead_letters'];
    const found = (table) => tracking.database.query(`SELECT FROM ${table} t WHERE strpos(t::text, $1) > 0`, [text]);
    const rows = await Promise.all(tables.map(found));
    return tables.filter((_table, index) => rows[index].length > 0);
  }

  it('unlinks their events and drops their calls, keeps the totals, and ignores their later beacons', async () => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    tracker.on('/', (_call, response) => response.writeHead(503, { 'retry-after': '300' }).end());
    const ads = [{ ad: trackedAd([tracker], { adSystem: 'trueX' }) }, {}];
    const pod = await stored.pod(ads, { reporting: 'server', device: { ip: '198.51.100.9' } });
    const other = await stored.pod([{}]);
    const beacons = [pod.path(0, 'impression'), pod.path(0, 'midpoint'), pod.path(BREAK_SLOT, 'breakStart')];
    await send(...beacons, pod.path(1, 'impression'), other.path(0, 'impression'));
    const { events, revenueMicros } = await report(stored);
    expect(await tablesNaming(pod.sessionId)).toEqual(['raw_events', 'held_events', 'tracking_calls']);

    // The decision is left in place, as a replica's cache would leave it.
    const erased = envelope('viewer.erased', pod.sessionId, { channelId: stored.channelId, sessionId: pod.sessionId });
    await publish(erased);
    await publish(erased);
    await send(...beacons, pod.path(0, 'complete'), pod.path(1, 'start'));

    expect(await tablesNaming(pod.sessionId)).toEqual([]);
    expect(await tablesNaming('198.51.100.9')).toEqual([]);
    expect(await tablesNaming(other.sessionId)).toEqual(['raw_events']);
    expect(await report(stored)).toMatchObject({
      events,
      revenueMicros,
      heldEvents: 0,
      trackers: { pending: 0, failures: { erased: 4 } },
    });
    expect(await recount(stored)).toEqual({ events: 6, differences: [] });
  });
});
