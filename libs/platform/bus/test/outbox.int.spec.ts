import { setTimeout as sleep } from 'node:timers/promises';
import { PermanentEventError } from '#platform/bus';
import { eventually, gate, handler, metric, prefetchDue, range, sorted, useBus, windowOpened } from './harness';

describe('the outbox', () => {
  const harness = useBus({ overKafka: false });

  describe.each(['transaction', 'sqlTransaction'])('%s', (kind) => {
    it('publishes after the commit, and nothing after a rollback', async () => {
      const table = `state_${kind}`;
      const seen = [];
      const main = handler({}, async () => void seen.push(...(await database.query(`SELECT n FROM ${table}`))));
      const { outbox, database, close } = await harness.start([main]);
      await database.query(`CREATE TABLE ${table} (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)`);
      const change = (n, values, after = () => n) =>
        outbox[kind](async (sql, emit) => {
          emit(prefetchDue(n, `'"\\{,}\0é`));
          await sql.query(`INSERT INTO ${table} VALUES ${values}`);
          return after();
        });

      await expect(change(1, '(1)', () => Promise.reject(new Error('no')))).rejects.toThrow('no');
      await expect(change(2, '(2), (2)')).rejects.toThrow();
      expect(await database.outboxEvent.count()).toBe(0);
      expect(await change(3, '(3)')).toBe(3);
      await close();

      expect(main.done).toEqual([3]);
      expect(seen).toEqual([{ n: 3 }]);
    });
  });

  it('refuses an event that is too large to publish, and one emitted too late', async () => {
    const { outbox, database } = await harness.start();

    const tooLarge = outbox.transaction(async (_, emit) => emit(prefetchDue(1, 'k'.repeat(8_000_000))));
    await expect(tooLarge).rejects.toThrow(PermanentEventError);
    const emitLate = await outbox.transaction(async (_, emit) => emit);

    expect(() => emitLate(prefetchDue(2))).toThrow('after its transaction had ended');
    expect(await database.outboxEvent.count()).toBe(0);
  });

  it('holds up neither the caller nor other events for a slow handler, and keeps the lease meanwhile', async () => {
    const { open, passed } = gate();
    const slow = handler({}, (numbers) => numbers.includes(1) && passed);
    const windows = handler({ topic: 'window.opened' });
    const { outbox, database } = await harness.start([slow, windows]);
    const leaseEnd = async () => (await database.outboxEvent.findFirst()).leaseUntil.getTime();

    await outbox.transaction(async (_, emit) => [prefetchDue(1), windowOpened(2)].forEach(emit));
    await outbox.sqlTransaction(async (_, emit) => emit(prefetchDue(3)));
    await eventually(async () => {
      expect(slow.done).toEqual([3]);
      expect(windows.done).toEqual([2]);
      expect(await database.outboxEvent.count()).toBe(1);
    });
    const firstLeaseEnd = await leaseEnd();
    await eventually(async () => expect(await leaseEnd()).toBeGreaterThan(firstLeaseEnd));
    await eventually(async () => expect(await metric('outbox_age_seconds')).toBeGreaterThan(1));
    open();

    await eventually(async () => expect(await database.outboxEvent.count()).toBe(0));
    expect(slow.started).toEqual([1, 3]);
  });

  it('shares a backlog between replicas with a bound on each, and leaves unknown topics alone', async () => {
    const { open, passed } = gate();
    const handlers = [handler({}, () => passed), handler({}, () => passed)];
    const [{ database }] = await Promise.all(handlers.map((each) => harness.start([each])));
    // A replica that stalls past its lease rightly loses its rows to the other, so here no lease ends.
    await database.query(`
      CREATE FUNCTION prolong() RETURNS trigger LANGUAGE plpgsql
        AS $$BEGIN NEW.lease_until = NEW.lease_until + interval '1 hour'; RETURN NEW; END$$;
      CREATE TRIGGER prolong BEFORE UPDATE ON outbox FOR EACH ROW EXECUTE FUNCTION prolong()`);
    const events = [...range(11_000).map((n) => prefetchDue(n)), { ...prefetchDue(0), type: 'from.a.later.release' }];
    await database.query(
      `INSERT INTO outbox (id, topic, record, lease_until)
       SELECT gen_random_uuid(), event ->> 'type', event, 'epoch' FROM json_array_elements($1) AS event`,
      [JSON.stringify(events)],
    );
    const started = () => handlers.map((each) => each.started.length);

    await eventually(() => expect(started()).toEqual([5_000, 5_000]));
    await sleep(600);
    expect(started()).toEqual([5_000, 5_000]);
    open();

    await eventually(async () => expect(await database.outboxEvent.count()).toBe(1));
    expect(sorted(handlers.flatMap(({ done }) => done))).toEqual(range(11_000));
    expect(await database.outboxEvent.findFirst()).toMatchObject({ topic: 'from.a.later.release', attempts: 0 });
    await database.query('DROP FUNCTION prolong CASCADE');
  });

  it('loses nothing to kill -9 between commit and publish', async () => {
    await harness.runDoomedReplica('after a commit', [prefetchDue(1), prefetchDue(2)]);
    const main = handler();

    const { database } = await harness.start([main]);

    await eventually(async () => {
      expect(sorted(main.done)).toEqual([1, 2]);
      expect(await database.outboxEvent.count()).toBe(0);
    });
  });
});
