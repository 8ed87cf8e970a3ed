import { randomUUID } from 'node:crypto';
import { startBreakwater } from '../../../test/support/breakwater';
import { watchImpressions } from '../../../test/support/exactly-once';
import { startPartner } from '../../../test/support/loopback';
import { openDatabaseOf, StoredBreak } from '../../../test/support/stored-pods';
import { eventually } from '../../../test/support/wait';

/** Runs Breakwater for the tests of one file, and returns helpers that drive its tracking service. */
export function useTracking(env = {}) {
  let channels = 0;
  let impressions;
  const trackers = [];

  const tracking = {
    product: undefined,
    database: undefined,

    /** Stores a break on a channel of its own. */
    newBreak: (settings = {}) => StoredBreak.create(tracking.database, `channel-${++channels}`, 'one', settings),

    /** Starts a local server that records the calls it gets. It is closed after the last test. */
    async newTracker() {
      const tracker = await startPartner();
      trackers.push(tracker);
      return tracker;
    },

    report: (stored) => tracking.product.ok('GET', stored.reportPath),

    /** Waits until the break's report has the expected figures. */
    expectReport: (stored, expected) =>
      eventually(async () => expect(await tracking.report(stored)).toMatchObject(expected)),

    /** Waits until this many of the break's tracker calls are delivered, and none is pending. */
    expectDelivered: (stored, delivered) => tracking.expectReport(stored, { trackers: { delivered, pending: 0 } }),

    /** Sends beacons one after another. */
    async send(...paths) {
      for (const path of paths) expect((await tracking.product.request('GET', path, { key: null })).status).toBe(204);
    },

    /** Publishes events as their own service would, and waits until they have been handled. */
    async publish(...events) {
      const ids = events.map(() => randomUUID());
      await tracking.database.query(
        `INSERT INTO outbox (id, topic, record, lease_until)
         SELECT *, '-infinity' FROM unnest($1::uuid[], $2::text[], $3::text[])`,
        [ids, events.map(({ type }) => type), events.map((event) => JSON.stringify(event))],
      );
      await eventually(async () =>
        expect(await tracking.database.query('SELECT FROM outbox WHERE id = ANY($1)', [ids])).toEqual([]),
      );
    },

    /** Returns the viewer's impressions that have been published in `impression.counted`. */
    countedImpressions: async ({ sessionId }) => (await impressions()).filter((each) => each.sessionId === sessionId),

    recount: ({ assetKey }) => tracking.product.ok('GET', `/v1/networks/demo/reports/recount?channel=${assetKey}`),
  };

  beforeAll(async () => {
    tracking.product = await startBreakwater({ env });
    tracking.database = await openDatabaseOf(tracking.product);
    impressions = await watchImpressions(tracking.database);
  });
  afterAll(async () => {
    await tracking.database?.close();
    await tracking.product?.stop();
    await Promise.all(trackers.map((tracker) => tracker.close()));
  });
  return tracking;
}
