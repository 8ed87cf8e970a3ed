import { adsIn, beaconOf, vastOf } from '../../../test/support/ads';
import { TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import { useTracking } from './harness';
import { SERVER_SIDE } from './tracked-ad';

const tracking = useTracking();
const { newTracker, report, expectReport, expectDelivered, send, countedImpressions } = tracking;

describe('tracking a pod that decisioning made', () => {
  /** Prefetches one viewer's pod for a break of 30 s, from an ad server that returns `ads`, and fetches its VAST. */
  async function decidedViewer(ads, session = {}) {
    const partner = await newTracker();
    partner.on('/vast', () => vastOf(...ads.map((ad) => ({ ...ad, trackerUrl: `${partner.url}/tracker` }))));
    const adServers = [{ id: 'direct', url: `${partner.url}/vast`, timeout: '10s' }];
    const channel = await TestChannel.create(tracking.product, { adServers });
    const sessionId = await channel.openSession(session);
    await channel.announce('one', undefined);
    await channel.untilDecided('one', 1);
    const stored = { reportPath: `${channel.path}/breaks/one/report` };
    return { partner, channel, sessionId, stored, vast: await channel.vast(sessionId, 'one') };
  }

  it.concurrent('earns nothing if the pod is given but its break is then cancelled', async () => {
    const { partner, channel, sessionId, stored, vast } = await decidedViewer([{ id: 'a', cpm: 20 }], SERVER_SIDE);
    expect(adsIn(vast)).toHaveLength(1);
    await tracking.product.ok('DELETE', `${channel.adBreaks}/one`);
    expect(await report(stored)).toMatchObject({
      viewers: 1,
      adsDecided: 1,
      revenueMicros: 0,
      events: { impression: 0 },
    });
    expect(await countedImpressions({ sessionId })).toEqual([]);
    expect(partner.calls('/tracker')).toEqual([]);
  });

  it.concurrent(
    "fires the advertiser's trackers in the player's place, and stops counting after an erasure",
    async () => {
      const { partner, sessionId, stored, vast } = await decidedViewer([{ id: 'a', cpm: 20 }], SERVER_SIDE);
      const [ad] = adsIn(vast);
      expect(vast).not.toContain(partner.url);
      await send(beaconOf(ad, 'impression'), beaconOf(ad, 'start'));
      await expectDelivered(stored, 2);
      expect(
        partner
          .calls('/tracker')
          .map(({ path }) => path)
          .sort(),
      ).toEqual(['/tracker/impression', '/tracker/start']);

      await tracking.product.ok('DELETE', `/v1/sessions/${sessionId}/data`);
      await eventually(async () =>
        expect(await tracking.database.query('SELECT FROM raw_events WHERE subject_id = $1', [sessionId])).toEqual([]),
      );
      await send(beaconOf(ad, 'impression'), beaconOf(ad, 'complete'));
      expect(await report(stored)).toMatchObject({ revenueMicros: 20_000, events: { impression: 1, complete: 0 } });
    },
  );

  it.concurrent('skips the rest of a pod by the adFreePod beacon in its VAST', async () => {
    const ads = [
      { id: 'plain', cpm: 20 },
      { id: 'engage', cpm: 10, more: { adSystem: 'trueX' } },
    ];
    const { stored, vast } = await decidedViewer(ads, { device: { apiFrameworks: ['truex'] } });
    const [adFreePod] = /http:[^\]]+\/adFreePod/.exec(vast);
    await send(...adsIn(vast).map((ad) => beaconOf(ad, 'impression')), adFreePod);
    await expectReport(stored, { heldEvents: 0, skippedAds: 1, revenueMicros: 10_000, events: { impression: 1 } });
  });
});
