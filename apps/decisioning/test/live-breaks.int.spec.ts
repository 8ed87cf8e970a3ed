import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from '#platform/database';
import { titlesIn, vastOf } from '../../../test/support/ads';
import { startBreakwater } from '../../../test/support/breakwater';
import { startPartner } from '../../../test/support/loopback';
import { cueOf, TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';

let breakwater, partner, database;
beforeAll(async () => {
  [breakwater, partner] = await Promise.all([startBreakwater(), startPartner()]);
  partner.on('/', () => vastOf(...[30, 20, 10].map((cpm) => ({ id: `cpm${cpm}`, cpm }))));
  // Used for SQL alone, because Jest does not let Prisma load its engine in the middle of concurrent tests.
  database = new Database(breakwater.databaseUrl, 1);
});
afterAll(() => Promise.all([database.close(), breakwater.stop(), partner.close()]));

function channelWith(name, server = {}, settings = {}) {
  const adServers = [{ id: 'direct', url: `${partner.url}/${name}/?session=[session.id]`, timeout: '10s', ...server }];
  return TestChannel.create(breakwater, {
    adServers,
    justInTimeDeadline: '10s',
    prefetch: { margin: '0s' },
    ...settings,
  });
}
const askedAbout = (name) => partner.calls(`/${name}/`).map(({ query }) => query.get('session'));
const prefetchOf = (channel) => breakwater.ok('GET', `${channel.path}/breaks/b/prefetch`);
const untilFinished = (channel) => eventually(async () => expect((await prefetchOf(channel)).state).toBe('finished'));

describe('prefetch', () => {
  it.concurrent('opens the window of a break that is moved nearer just as the pacer postpones it', async () => {
    const channel = await channelWith('moved');
    await channel.openSessions(3);
    // The change is made inside the pacer's turn, where its own wake-up would be lost.
    await database.query(`
      CREATE FUNCTION move_nearer() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
        UPDATE ad_breaks SET expected_start_at = now() + interval '50 s' WHERE id = NEW.break_id AND ad_break_id = 'moved';
        RETURN NEW;
      END$$;
      CREATE TRIGGER move_nearer AFTER UPDATE ON prefetch_plans
        FOR EACH ROW WHEN (NEW.due_at > now() + interval '20 s') EXECUTE FUNCTION move_nearer()`);
    await channel.announce('moved', 3_600_000);
    // Left alone, the plan would be looked at again only after 30 s.
    await channel.untilDecided('moved', 1, 25_000);
    expect(askedAbout('moved')).not.toEqual([]);
  });

  it.concurrent('asks once about each viewer, those who join included, and not about those who left', async () => {
    const channel = await channelWith('once', {}, { prefetch: { lead: '10m' } });
    const [leaver, ...early] = await channel.openSessions(40);
    await breakwater.request('DELETE', `/v1/sessions/${leaver}`, { key: null });
    await channel.announce('b', 300_000);
    await channel.untilDecided('b', 1);
    const joiners = await channel.openSessions(10);
    await eventually(async () => expect((await prefetchOf(channel)).audience).toBe(49));
    // The cue closes the window, which hurries those who are left.
    await channel.cue(cueOf(30));
    const report = await channel.untilDecided('b', 49);
    await untilFinished(channel);
    expect(askedAbout('once').sort()).toEqual([...early, ...joiners].sort());
    expect(report.decisions).toEqual({ prefetched: 49, justInTime: 0 });
    expect(await prefetchOf(channel)).toMatchObject({ audience: 49, issued: 49 });
  });

  it.concurrent('waits for its window, and opens it early for an audience that a cap makes slow', async () => {
    const prefetch = { lead: '2s', margin: '1s' };
    const [free, capped] = await Promise.all([
      channelWith('free', {}, { prefetch }),
      channelWith('early', { maxQps: 1 }, { prefetch }),
    ]);
    await Promise.all([free.openSessions(200), capped.openSessions(200)]);
    await Promise.all([free.announce('b', 120_000), capped.announce('b', 120_000)]);
    await capped.untilState('b', 'DECISIONED');
    await capped.untilDecided('b', 1);
    await free.untilState('b', 'SCHEDULED');
    expect(await prefetchOf(free)).toMatchObject({ state: 'waiting', audience: 200 });
    expect(askedAbout('free')).toEqual([]);
    await breakwater.ok('DELETE', `${capped.adBreaks}/b`);
  });

  it.concurrent(
    'keeps to a rate cap when the break is announced too late, and still gives everyone a full pod',
    async () => {
      const channel = await channelWith('short', { maxQps: 40 });
      await channel.openSessions(120);
      const startedMs = Date.now();
      await channel.announce('b', 500);
      expect((await channel.untilDecided('b', 120, 90_000)).fillRate).toBe(1);
      partner.calls('/short/').forEach(({ timeMs }, earlier) => {
        expect(earlier).toBeLessThanOrEqual(5 + (40 * (timeMs - startedMs)) / 1000);
      });
    },
  );

  it.concurrent('does not let a slow source starve the others', async () => {
    const slow = { id: 'slow', url: `${partner.url}/slow/`, maxQps: 1 };
    const fast = { id: 'fast', url: `${partner.url}/fast/`, timeout: '10s' };
    const channel = await channelWith('unused', {}, { adServers: [slow, fast] });
    await channel.openSessions(100);
    await channel.announce('b', 2_000);
    await channel.untilDecided('b', 100);
    expect(partner.calls('/fast/')).toHaveLength(100);
    expect(partner.calls('/slow/').length).toBeLessThan(30);
  });

  it.concurrent('retries the viewers for whom all demand failed', async () => {
    let failures = 3;
    partner.on('/blip/', (_call, response) =>
      failures-- > 0 ? response.writeHead(503).end() : vastOf({ id: 'a', seconds: 30 }),
    );
    const channel = await channelWith('blip');
    await channel.openSessions(30);
    await channel.announce('b', 8_000);
    expect((await channel.untilDecided('b', 30)).fillRate).toBe(1);
    expect(askedAbout('blip')).toHaveLength(33);
  });

  it.concurrent('stops when the break is deleted, having spent nothing', async () => {
    const channel = await channelWith('deleted');
    const [viewer] = await channel.openSessions(300);
    await channel.announce('b', 30_000);
    expect((await channel.untilDecided('b', 2)).revenueMicros).toBe(0);
    await breakwater.ok('DELETE', `${channel.adBreaks}/b`);
    // Calls that were under way may still arrive.
    await eventually(async () => {
      const asked = askedAbout('deleted').length;
      await sleep(1_500);
      expect(askedAbout('deleted')).toHaveLength(asked);
    });
    expect(askedAbout('deleted').length).toBeLessThan(300);
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual([]);
  });

  it.concurrent('leaves out an idle session, and keeps one that sends heartbeats', async () => {
    const channel = await channelWith('idle', {}, { sessionIdleTimeout: '40s' });
    const [awake, idle] = await channel.openSessions(2);
    await database.query("UPDATE sessions SET seen_at = seen_at - interval '41s' WHERE id = ANY($1)", [[awake, idle]]);
    await breakwater.ok('POST', `/v1/sessions/${awake}/heartbeat`);
    const seenAgain = 'SELECT id FROM sessions WHERE id = $1 AND seen_at >= created_at';
    await eventually(async () => expect(await database.query(seenAgain, [awake])).toHaveLength(1));
    await channel.announce('b', 1_000);
    await untilFinished(channel);
    await channel.untilDecided('b', 1);
    expect(askedAbout('idle')).toEqual([awake]);
  });
});

describe('just in time', () => {
  it.concurrent('makes one decision however many requests come at once', async () => {
    const channel = await channelWith('single');
    const viewer = await channel.openSession();
    await channel.cue(cueOf(30));
    const answers = await Promise.all(Array.from({ length: 20 }, () => channel.vast(viewer)));
    expect(new Set(answers).size).toBe(1);
    expect(titlesIn(answers[0])).toEqual(['cpm30', 'cpm20']);
    expect(askedAbout('single')).toEqual([viewer]);
  });

  // Alone, and with fewer viewers than a process that is behind would begin to refuse.
  it('answers a rush beyond the cap with empty pods, and says why', async () => {
    const channel = await channelWith('rush', { maxQps: 2 }, { justInTimeDeadline: '2s' });
    const viewers = await channel.openSessions(30);
    await channel.announce('b', 3_600_000);
    const pods = await Promise.all(viewers.map(async (viewer) => titlesIn(await channel.vast(viewer, 'b'))));
    const explanations = await Promise.all(viewers.map((viewer) => channel.explanation(viewer, 'b')));
    const unlucky = viewers.filter((_, index) => explanations[index].sources[0].outcome === 'rate_capped');
    expect(unlucky.length).toBeGreaterThan(20);
    expect(unlucky.flatMap((viewer) => pods[viewers.indexOf(viewer)])).toEqual([]);
    expect(askedAbout('rush').filter((viewer) => unlucky.includes(viewer))).toEqual([]);
  });

  it.concurrent.each([
    ['play_remaining', ['cpm30']],
    ['skip_to_content', []],
  ])('applies %s to a viewer who joins 10 s into the break', async (lateJoinPolicy, expected) => {
    const channel = await channelWith(lateJoinPolicy, {}, { lateJoinPolicy });
    await channel.cue(cueOf(37), { startTime: new Date(Date.now() - 10_000).toISOString() });
    expect(titlesIn(await channel.vast(await channel.openSession()))).toEqual(expected);
  });
});

describe('a break of another length than announced', () => {
  it.concurrent.each([
    [45, ['cpm30', 'cpm20', 'cpm10']],
    [15, ['cpm30']],
  ])('refits for %d s, except for a viewer who has the pod already', async (seconds, expected) => {
    const channel = await channelWith(`refit${seconds}`);
    const [early, late] = await channel.openSessions(2);
    await channel.announce('b', 1_000);
    await channel.untilDecided('b', 2);
    const before = await channel.vast(early, 'b');
    await channel.cue(cueOf(seconds));
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${channel.adBreaks}/b`)).servedBreak).toBeDefined(),
    );
    expect(titlesIn(await channel.vast(late, 'b'))).toEqual(expected);
    expect(await channel.vast(early, 'b')).toBe(before);
    expect(askedAbout(`refit${seconds}`)).toHaveLength(2);
  });
});

describe('a pod with bumpers', () => {
  const bumper = { url: 'https://cdn.example/bumper.mp4', duration: '2s' };
  const pod = { openingBumper: bumper, closingBumper: bumper };

  it.concurrent.each([
    [49, ['Bumper', 'cpm30', 'cpm20', 'cpm10', 'Bumper']],
    [45, ['Bumper', 'cpm30', 'cpm20', 'Bumper']],
    [15, []],
  ])('is refitted between them for %d s', async (seconds, expected) => {
    const channel = await channelWith(`bumpers${seconds}`, {}, { pod });
    const viewer = await channel.openSession();
    await channel.announce('b', 1_000);
    await channel.untilDecided('b', 1);
    await channel.cue(cueOf(seconds));
    await eventually(async () =>
      expect((await breakwater.ok('GET', `${channel.adBreaks}/b`)).servedBreak).toBeDefined(),
    );
    expect(titlesIn(await channel.vast(viewer, 'b'))).toEqual(expected);
  });

  it.concurrent('fits with them in the time that a late joiner has left', async () => {
    const channel = await channelWith('late-bumpers', {}, { pod });
    await channel.cue(cueOf(53), { startTime: new Date(Date.now() - 20_000).toISOString() });
    expect(titlesIn(await channel.vast(await channel.openSession()))).toEqual(['Bumper', 'cpm30', 'Bumper']);
  });
});

describe('sessions', () => {
  it.concurrent(
    'answers with an empty VAST when there is no break, and with 404 for an unknown session or break',
    async () => {
      const channel = await channelWith('names');
      const viewer = await channel.openSession();
      expect(titlesIn(await channel.vast(viewer))).toEqual([]);
      await expect(channel.vast(viewer, 'nope')).rejects.toThrow(/404.*no break nope/);
      await expect(channel.vast(`${viewer.slice(0, -4)}AAAA`)).rejects.toThrow(/404.*session/);
      await expect(channel.vast('nonsense')).rejects.toThrow(/404.*session/);
      await expect(channel.vast(viewer, 'current', '?version=9')).rejects.toThrow(/400.*version/);
    },
  );

  it.concurrent('erases a viewer', async () => {
    const channel = await channelWith('erase');
    const viewer = await channel.openSession();
    await channel.announce('b', 3_600_000);
    await channel.vast(viewer, 'b');
    expect((await breakwater.request('DELETE', `/v1/sessions/${viewer}/data`)).status).toBe(202);
    await eventually(() => expect(channel.vast(viewer, 'b')).rejects.toThrow('404'));
    expect((await channel.untilDecided('b', 1)).viewers).toBe(1);
  });

  it.concurrent('stores nothing for a viewer who is erased while demand is being asked', async () => {
    const channel = await channelWith('racing');
    const viewer = await channel.openSession();
    const targeting = { channels: channel.assetKey };
    const creatives = { url: 'https://cdn.example/capped.mp4', duration: '15s' };
    await breakwater.ok('POST', '/v1/networks/net/campaigns', {
      cpm: 99,
      frequencyCaps: { impressions: 1 },
      targeting,
      creatives,
    });
    partner.on('/racing/', async () => {
      await breakwater.ok('DELETE', `/v1/sessions/${viewer}/data`);
      return vastOf({ id: 'a' });
    });
    await channel.announce('b', 3_600_000);
    await expect(channel.vast(viewer, 'b')).rejects.toThrow('404');
    const left = await database.query(
      'SELECT session_id FROM decisions WHERE session_id = $1 UNION ALL SELECT session_id FROM campaign_reservations WHERE session_id = $1',
      [viewer],
    );
    expect(left).toEqual([]);
  });
});
