import { randomUUID } from 'node:crypto';
import { startBreakwater } from '../../../test/support/breakwater';
import { watchImpressions } from '../../../test/support/exactly-once';
import { openDatabaseOf, StoredBreak } from '../../../test/support/stored-pods';
import { eventually } from '../../../test/support/wait';

/** One running product for a test file, and short ways to drive its tracking service. */
export function useTracking(env = {}) {
  let channels = 0;
  let impressions;

  const tracking = {
    product: undefined,
    database: undefined,

    /** On a channel of its own. */
    newBreak: (settings = {}) => StoredBreak.create(tracking.database, `channel-${++channels}`, 'one', settings),

    report: (stored) => tracking.product.ok('GET', stored.reportPath),

    /** Sends beacons one after another. */
    async send(...paths) {
      for (const path of paths) expect((await tracking.product.request('GET', path, { key: null })).status).toBe(204);
    },

    /** Hands over events as their own service would, and waits until they have been handled. */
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

    /** What `impression.counted` has said of a viewer. */
    announced: async ({ sessionId }) => (await impressions()).filter((each) => each.sessionId === sessionId),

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
  });
  return tracking;
}
