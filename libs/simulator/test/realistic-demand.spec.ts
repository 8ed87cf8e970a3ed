import { solvePod } from '#domain/pods';
import { creativeKeyOf, durationMsOf, linearOf, priceOf, resolveVast } from '#formats/vast';
import { buildDemandPlan, playRush, readPaidMs, repeat, SimulatedDemand } from '../src';
import { maxFillMs } from '../src/demand/max-fill';
import { seededRandom } from '../src/demand/random';
import { RealisticAdServer } from '../src/demand/realistic-ad-server';

const BREAK_MS = 30_000;
const ROOM = { roomMs: BREAK_MS };
const ADDRESSES = {
  trackerUrl: 'http://127.0.0.1/t',
  wrappedUrl: 'http://127.0.0.1/w',
  mediaUrl: 'http://127.0.0.1/m',
};
const buildPlan = ({ bidders = 0, demandKind = undefined, ...behaviour } = {}) =>
  buildDemandPlan({
    breakMs: BREAK_MS,
    demand: { capacity: 1e9, latencyMs: 0, failureRate: 0, ...behaviour },
    bidders,
    demandKind,
  });
const buildServer = ({ adServer }) => new RealisticAdServer(adServer.creatives, adServer.choose, ADDRESSES);
const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
const sum = (values) => values.reduce((total, value) => total + value, 0);

async function withDemand(plan, work) {
  const demand = await SimulatedDemand.start(plan);
  const get = async (url) => {
    const response = await fetch(url);
    return { status: response.status, body: await response.text() };
  };
  const ask = (viewer) =>
    resolveVast({ url: `${demand.url}/vast?viewer=${viewer}` }, { fetch: get, timeoutMs: 60_000 });
  await work(demand, ask).finally(() => demand.stop());
}

describe('the simulated ad server', () => {
  it('sends hundreds of creatives, with some wrappers, no-fills, errors and slow answers', () => {
    const server = buildServer(buildPlan());
    const replies = numbers(10_000).map((viewer) => server.planReply(String(viewer)));
    const ads = replies.flatMap((planned) => planned.ads);
    const shareOf = (items, test) => items.filter(test).length / items.length;
    expect(new Set(ads.map(({ creative }) => creative.id)).size).toBe(300);
    expect(shareOf(ads, ({ wrapped }) => wrapped)).toBeCloseTo(0.15, 1);
    expect(shareOf(replies, ({ ads }) => ads.length === 0)).toBeCloseTo(0.05, 1);
    const statuses = replies.filter(({ ads }) => ads.length === 0).map((planned) => planned.reply().status);
    expect(new Set(statuses)).toEqual(new Set([200, 204, 500, 502]));
    const slowdowns = replies.map(({ slowdown }) => slowdown).sort((a, b) => a - b);
    expect(slowdowns[5_000]).toBe(1);
    expect(slowdowns[9_950]).toBeGreaterThan(5);
    expect(slowdowns[9_995]).toBeGreaterThan(20);
  });

  it('writes ads of 10 to 20 KB, with new tokens in every tracker and media path, that keep their identity', async () => {
    const plan = buildPlan();
    const server = buildServer(plan);
    const keys = new Set();
    for (const { id } of plan.adServer.creatives) {
      const bodies = [1, 2].map(() => server.unwrap(new URLSearchParams({ ad: id, viewer: '7' })).body);
      expect(bodies[0].length).toBeGreaterThan(10_000);
      expect(bodies[0].length).toBeLessThan(20_000);
      const read = async (markup) => (await resolveVast({ markup }, { timeoutMs: 60_000 })).ads[0];
      const copies = await Promise.all(bodies.map(read));
      const trackers = copies.flatMap((ad) => [
        ...ad.impressions,
        ...linearOf(ad).tracking,
        ...linearOf(ad).clickTracking,
      ]);
      const paths = copies.flatMap((ad) => linearOf(ad).mediaFiles.map(({ url }) => new URL(url).pathname));
      expect(new Set(trackers.map(({ url }) => url)).size).toBe(36);
      expect(new Set(paths).size).toBe(8);
      for (const ad of copies) keys.add(creativeKeyOf(ad));
    }
    expect(keys.size).toBe(300);
  });

  it('allows each viewer exactly the duration of the ads that its answer leads to', () =>
    withDemand(buildPlan(), async (demand, ask) => {
      const allowed = new Set();
      for (const viewer of numbers(150)) {
        const { ads } = await ask(viewer);
        expect({ viewer, allowedMs: demand.allowedMs(viewer, ROOM) }).toEqual({
          viewer,
          allowedMs: sum(ads.map(durationMsOf)),
        });
        for (const ad of ads) expect(priceOf(ad).priceMicros).toBeGreaterThan(0);
        allowed.add(demand.allowedMs(viewer, ROOM));
      }
      expect([...allowed]).toEqual(expect.arrayContaining([0, 15_000, 20_000, 30_000]));
      expect(demand.wrappersFollowed).toBeGreaterThan(0);
    }));

  it.each([0, 1, 2, 3, 4])('prices its ads so that, with %i bidders, the pod worth most is the fullest', (bidders) => {
    const plan = buildPlan({ bidders });
    const [server, random] = [buildServer(plan), seededRandom('bids')];
    for (const viewer of numbers(500)) {
      const bids = plan.bidders.map(({ creatives: [ad] }) => ({ ...ad, cpm: ad.cpm * (0.8 + 0.4 * random()) }));
      const ads = [...server.planReply(String(viewer)).ads.map(({ creative }) => creative), ...bids];
      const candidates = ads.map(({ id, durationMs, cpm, category }) => {
        return { id, durationMs, priceMicros: Math.round(cpm * 1000), categories: [category] };
      });
      const lengthsMs = ads.map(({ durationMs }) => durationMs);
      expect(solvePod(candidates, { durationMs: BREAK_MS }).durationMs).toBe(maxFillMs(lengthsMs, BREAK_MS));
    }
  });

  it('gives everyone the same three small ads when it is plain', () =>
    withDemand(buildPlan({ demandKind: 'plain' }), async (demand, ask) => {
      for (const viewer of numbers(40)) {
        expect((await ask(viewer)).ads.map(({ id }) => id)).toEqual(['moon-fizz', 'dodo-airways', 'snail-express']);
        expect(demand.allowedMs(viewer, ROOM)).toBe(BREAK_MS);
      }
    }));
});

describe("the time that a viewer's demand could fill", () => {
  it('is zero after a server error, but all of the break for a viewer who was never asked about', () =>
    withDemand(buildPlan({ demandKind: 'plain', failureRate: 0.5 }), async (demand, ask) => {
      const filledMs = [];
      for (const viewer of numbers(60)) filledMs.push(sum((await ask(viewer)).ads.map(durationMsOf)));
      expect(new Set(filledMs)).toEqual(new Set([0, BREAK_MS]));
      expect(numbers(61).map((viewer) => demand.allowedMs(viewer, ROOM))).toEqual([...filledMs, BREAK_MS]);
    }));

  it('is not reduced when a call is refused for exceeding the capacity', () =>
    withDemand(buildPlan({ demandKind: 'plain', capacity: 0.001 }), async (demand, ask) => {
      await ask(1);
      expect((await ask(2)).chain[0].status).toBe(503);
      expect(demand.allowedMs(2, ROOM)).toBe(BREAK_MS);
    }));

  it('is not reduced by demand that never answers', () =>
    withDemand(buildPlan({ failureRate: 1 }), async (demand, ask) => {
      await repeat(3, 1, () => ask(1));
      expect(demand.allowedMs(1, ROOM)).toBe(BREAK_MS);
    }));

  it('leaves out an answer that is too slow for the timeout', () => {
    const plan = buildPlan({ latencyMs: 100 });
    const server = buildServer(plan);
    const slow = numbers(5_000).find((viewer) => {
      const { slowdown, ads } = server.planReply(String(viewer));
      return slowdown > 30 && ads.length > 0;
    });
    return withDemand(plan, async (demand, ask) => {
      await ask(numbers(10).find((viewer) => server.planReply(String(viewer)).slowdown === 1));
      expect(demand.allowedMs(slow, ROOM)).toBe(0);
      expect(demand.allowedMs(slow, { ...ROOM, timeoutMs: 10_000 })).toBeGreaterThan(0);
    });
  });

  it('decides whether a pod is full, without counting house ads', async () => {
    const ad = (id, system, seconds) =>
      `<Ad id="${id}"><AdSystem>${system}</AdSystem><Duration>00:00:${seconds}</Duration></Ad>`;
    const [paid, house, direct] = [
      ad('a', 'Simulated demand', 20),
      ad('promo', 'Breakwater', 10),
      ad('sold', 'Breakwater', 10),
    ];
    const viewers = [
      { allowedMs: 20_000, ads: [paid] },
      { allowedMs: 0, ads: [] },
      { allowedMs: 30_000, ads: [paid, direct] },
      { allowedMs: 30_000, ads: [paid, house] },
      { allowedMs: 10_000, ads: [house] },
    ];
    const plan = { viewers: viewers.length, rushMs: 10, breakMs: BREAK_MS, patienceMs: 60_000 };
    const rush = await playRush(
      { ...plan, allowedMs: (at) => viewers[at].allowedMs, filledMs: (vast) => readPaidMs(vast, new Set(['sold'])) },
      async (at) => ({ status: 200, head: '', body: `<VAST>${viewers[at].ads.join('')}</VAST>` }),
    );
    expect(rush).toMatchObject({ pods: { full: 3, partial: 1, empty: 1 }, fullButShort: 2 });
  });
});
