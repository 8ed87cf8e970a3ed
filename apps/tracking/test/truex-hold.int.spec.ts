import { useTracking } from './harness';
import { SERVER_SIDE, trackedAd } from './tracked-ad';

const tracking = useTracking();
const { newBreak, newTracker, report, expectReport, send, countedImpressions, recount } = tracking;

describe('the ads after a TrueX ad', () => {
  const interactive = (adSystem) => ({ ad: trackedAd([], { adSystem }), priceMicros: 90_000 });
  const BUMPER = { sourceKind: 'bumper', sourceId: 'opening', priceMicros: 0 };
  const endHold = ({ sessionId }) =>
    tracking.database.heldEvent.updateMany({ where: { sessionId }, data: { dueAt: new Date(0) } });
  const billedSlots = async (pod) => (await countedImpressions(pod)).map(({ slot }) => slot).sort();

  it.each([
    ['after', (credit, others) => [credit, ...others]],
    ['before', (credit, others) => [...others, credit]],
  ])('are skipped and not billed when their beacons come %s adFreePod', async (_order, arrange) => {
    const [stored, tracker] = [await newBreak(), await newTracker()];
    const later = { ad: trackedAd([tracker]) };
    const pod = await stored.pod([BUMPER, interactive('trueX'), later, later, later], { ...SERVER_SIDE, spares: 1 });
    const others = [...[0, 1, 2, 4].map((slot) => pod.path(slot, 'impression')), pod.path(2, 'midpoint')];
    await send(...arrange(pod.path(1, 'adFreePod'), others), pod.path(1, 'adFreePod'));

    await expectReport(stored, {
      heldEvents: 0,
      skippedAds: 2,
      revenueMicros: 90_000,
      events: { impression: 2, adFreePod: 1, start: 0, midpoint: 0 },
      trackers: { delivered: 0, pending: 0 },
    });
    expect(await billedSlots(pod)).toEqual([0, 1]);
    expect((await recount(stored)).differences).toEqual([]);
  });

  it.each(['optOut', 'error'])('are billed once the TrueX ad reports %s', async (event) => {
    const stored = await newBreak();
    const pod = await stored.pod([interactive('TRUEX'), {}, {}]);
    await send(pod.path(1, 'impression'), pod.path(1, 'impression'));
    expect(await report(stored)).toMatchObject({ heldEvents: 1, revenueMicros: 0 });
    await send(pod.path(0, event), pod.path(2, 'impression'));
    await expectReport(stored, { heldEvents: 0, skippedAds: 0, revenueMicros: 40_000 });
    expect(await billedSlots(pod)).toEqual([1, 2]);
  });

  it('are billed when the hold runs out, and a later adFreePod skips only those not yet shown', async () => {
    const stored = await newBreak();
    const pod = await stored.pod([interactive('trueX'), {}, {}]);
    await send(pod.path(1, 'impression'));
    await endHold(pod);
    await expectReport(stored, { heldEvents: 0, revenueMicros: 20_000 });

    await send(pod.path(0, 'adFreePod'), pod.path(1, 'complete'), pod.path(2, 'impression'));
    await expectReport(stored, { heldEvents: 0, skippedAds: 1, revenueMicros: 20_000, events: { complete: 1 } });
    expect(await billedSlots(pod)).toEqual([1]);
  });

  it('are not held or skipped after any other ad, whatever it reports', async () => {
    const stored = await newBreak();
    const pod = await stored.pod([interactive('IDVx'), {}]);
    await send(pod.path(0, 'adFreePod'), pod.path(1, 'impression'));
    expect(await report(stored)).toMatchObject({ skippedAds: 0, revenueMicros: 20_000 });
  });
});
