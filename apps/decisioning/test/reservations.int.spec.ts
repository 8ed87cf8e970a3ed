import { randomUUID } from 'node:crypto';
import { campaignSettingsSchema, toInlineAd } from '#domain/campaigns';
import { channelSettingsSchema } from '#domain/channels';
import { Database } from '#platform/database';
import { toCampaign } from '#shared/read-models';
import { ReservationRepository, reservationsHaveEnded } from '#shared/reservations';
import { createTestDatabase } from '../../../test/support/postgres';
import { CampaignSpendRepository } from '../src/campaigns/campaign-spend.repository';
import { CampaignSpendService } from '../src/campaigns/campaign-spend.service';
import { CampaignsEvents } from '../src/campaigns/campaigns.events';
import { PodSelector } from '../src/decisions/pod-selector';
import { creativeTerms } from '../src/demand/creative-terms';
import { DecisionBatch } from '../src/demand/decision-batch';
import { ViewerDemand } from '../src/demand/viewer-demand';

const MINUTE_MS = 60_000;
const channel = { id: 1, network: 'net', assetKey: 'live', revision: 1, settings: channelSettingsSchema.parse({}) };

let testDatabase, replicas, database, repository, handlers;

beforeAll(async () => {
  testDatabase = await createTestDatabase();
  replicas = Array.from({ length: 4 }, () => new Database(testDatabase.url, 2));
  [database] = replicas;
  repository = new ReservationRepository(database);
  const channels = { byIdEvenIfDeleted: () => channel };
  const spend = new CampaignSpendService(channels, new CampaignSpendRepository(database, repository), repository);
  handlers = new CampaignsEvents(spend);
});
afterAll(async () => {
  await Promise.all(replicas.map((each) => each.close()));
  await testDatabase.drop();
});

async function addCampaign(fields) {
  const id = randomUUID();
  const settings = campaignSettingsSchema.parse({
    creatives: { url: `https://cdn.example/${id}.mp4`, duration: '30s' },
    ...fields,
  });
  return toCampaign(await database.campaign.create({ data: { network: 'net', id, settings } }));
}

async function progressOf({ key }) {
  const { delivered, reserved } = toCampaign(await database.campaign.findUnique({ where: { key } }));
  expect(await database.campaignReservation.count({ where: { campaignKey: key, state: 'held' } })).toBe(reserved);
  return { delivered, reserved };
}

/** Decides one batch on one replica, which still believes that nothing has been reserved. */
async function decide(campaigns, sessionIds, { breakKey = '1', replica = database, device = {} } = {}) {
  const breakToFill = {
    channel,
    breakKey,
    breakMs: 30_000,
    targetMs: 30_000,
    airMs: Date.now(),
    adTagParams: {},
    macros: {},
  };
  const batch = new DecisionBatch(breakToFill, Infinity);
  const sample = new ViewerDemand({ device: {} }, batch);
  for (const each of campaigns) {
    const [creative] = each.settings.creatives;
    sample.addCandidate(toInlineAd(each, creative), creativeTerms(each, each.settings.cpm * 1000, creative));
  }
  const viewers = sessionIds.map((id) => {
    const demand = new ViewerDemand({ id, device, privacy: {} }, batch);
    demand.candidates.push(...sample.candidates);
    return demand;
  });
  const selector = new PodSelector(new ReservationRepository(replica));
  const selections = await selector.select(batch, viewers);
  const store = (kept) =>
    replica.sqlTransaction((sql) => selector.cancelUnusedReservations(sql, batch, selections, kept));
  return { winners: selections.map(({ result }) => result.ads[0]?.candidate.sourceId), viewers, store };
}

const impressionOf = ({ id }, sessionId, breakKey = '1') => ({
  id: randomUUID(),
  data: {
    impressions: [
      { sourceKind: 'campaign', sourceId: id, priceMicros: 1, channelId: 1, sessionId, breakKey, timeMs: Date.now() },
    ],
  },
});

it('keeps to a goal of 10,000 exactly for 100,000 viewers on four replicas, and gives the rest the next best ad', async () => {
  const [goal, next] = [await addCampaign({ cpm: 20, impressionGoal: 10_000 }), await addCampaign({ cpm: 1 })];
  const batches = Array.from({ length: 200 }, (_, batch) => Array.from({ length: 500 }, (_, at) => `s${batch}-${at}`));
  const transactions = replicas.map((each) => jest.spyOn(each, 'sqlTransaction'));
  const counts = { [goal.id]: 0, [next.id]: 0 };
  await Promise.all(
    [...replicas, ...replicas].map(async (replica) => {
      for (let batch = batches.pop(); batch; batch = batches.pop()) {
        for (const id of (await decide([goal, next], batch, { replica })).winners) counts[id]++;
      }
    }),
  );
  expect(counts).toEqual({ [goal.id]: 10_000, [next.id]: 90_000 });
  expect(transactions.flatMap((spy) => spy.mock.calls)).toHaveLength(200);
  expect(await progressOf(goal)).toEqual({ delivered: 0, reserved: 10_000 });
  expect(await repository.listLiveBreaksWithReservations()).toEqual(['1']);
  expect(await repository.releaseLiveBreak('1')).toBe(10_000);
  expect(await progressOf(goal)).toEqual({ delivered: 0, reserved: 0 });
});

it('reserves nothing for an ad that loses', async () => {
  const [winner, loser] = [
    await addCampaign({ cpm: 9, impressionGoal: 1 }),
    await addCampaign({ cpm: 1, impressionGoal: 9 }),
  ];
  expect((await decide([winner, loser], ['a', 'b'])).winners).toEqual([winner.id, loser.id]);
  expect(await progressOf(winner)).toMatchObject({ reserved: 1 });
  expect(await progressOf(loser)).toMatchObject({ reserved: 1 });
});

it("cancels the reservation of a pod that lost the race to be stored, and keeps its rival's", async () => {
  const campaign = await addCampaign({ impressionGoal: 9, frequencyCaps: { impressions: 1 } });
  const [first, second] = await Promise.all(
    replicas.slice(0, 2).map((replica) => decide([campaign], ['raced'], { replica })),
  );
  expect(first.winners).toEqual([campaign.id]);
  expect(second.winners).toEqual([campaign.id]);
  await Promise.all([first.store(first.viewers), second.store([])]);
  expect(await progressOf(campaign)).toEqual({ delivered: 0, reserved: 1 });
});

it('caps one device whose sessions are in one batch, or on several replicas', async () => {
  const campaign = await addCampaign({ frequencyCaps: { impressions: 1 } });
  const device = { ifa: 'one' };
  const batches = await Promise.all(
    replicas.map((replica, at) => decide([campaign], [`x${at}`, `y${at}`], { replica, device })),
  );
  expect(batches.flatMap(({ winners }) => winners).filter(Boolean)).toHaveLength(1);
});

it('counts impressions and sales once, however their events are repeated and grouped', async () => {
  const campaign = await addCampaign({ impressionGoal: 9 });
  await decide([campaign], ['p', 'q', 'r']);
  const [p, q] = ['p', 'q'].map((session) => impressionOf(campaign, session));
  const sale = {
    id: randomUUID(),
    data: { sales: [{ sourceKind: 'campaign', sourceId: campaign.id, network: 'net', priceMicros: 1, timeMs: 0 }] },
  };
  await Promise.all([
    ...[
      [p, p],
      [q, p],
      [p, q],
    ].map((events) => handlers.impressionCounted(events)),
    ...[[sale], [sale, sale]].map((events) => handlers.saleBooked(events)),
  ]);
  expect(await progressOf(campaign)).toEqual({ delivered: 3, reserved: 1 });
});

it('releases a roll by time, still counts its late impression against the cap, and forgets it in the end', async () => {
  const campaign = await addCampaign({ frequencyCaps: { impressions: 1, per: '1h' } });
  await decide([campaign], ['late'], { breakKey: 'roll:pre' });
  expect(await repository.releaseDue(Date.now() + MINUTE_MS / 2)).toBe(0);
  expect(await repository.releaseDue(Date.now() + MINUTE_MS)).toBe(1);
  await handlers.impressionCounted([impressionOf(campaign, 'late', 'roll:pre')]);
  expect(await progressOf(campaign)).toEqual({ delivered: 1, reserved: 0 });

  await repository.forgetOld(Date.now() + 60 * MINUTE_MS);
  expect((await decide([campaign], ['late'], { breakKey: 'roll:post' })).winners).toEqual([undefined]);
  await repository.forgetOld(Date.now() + 26 * 60 * MINUTE_MS);
  expect(await database.campaignReservation.count({ where: { campaignKey: campaign.key } })).toBe(0);
});

it.each([
  ['deleted', { state: 'DELETED' }, true],
  ['expired', { state: 'EXPIRED' }, true],
  ['late, but still pending', { state: 'DECISIONED', expectedStartMs: 0 }, false],
  ['over for less than the grace', { state: 'COMPLETE', startMs: 8 * MINUTE_MS }, false],
  ['over for longer', { state: 'COMPLETE', startMs: 7.9 * MINUTE_MS }, true],
  ['ended early', { state: 'COMPLETE', startMs: 0, detectedDurationMs: 9 * MINUTE_MS, endMs: MINUTE_MS }, true],
])('tells whether reservations have ended for a break that is %s', (_name, liveBreak, expected) => {
  expect(reservationsHaveEnded({ expectedDurationMs: 30_000, ...liveBreak }, 10 * MINUTE_MS)).toBe(expected);
});
