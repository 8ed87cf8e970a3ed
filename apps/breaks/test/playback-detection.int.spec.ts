import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { envelope } from '#domain/events';
import { EventBus } from '#platform/bus';
import { readSettings } from '#platform/config';
import { Database } from '#platform/database';
import { startHost } from '#platform/host';
import { BreakReader, ReadModelsModule } from '#shared/read-models';
import { ApiClient } from '../../../test/support/api-client';
import { createTestDatabase } from '../../../test/support/postgres';
import { eventually } from '../../../test/support/wait';
import { CuesModule } from '../../cues/src/cues.module';
import { BreaksModule } from '../src/breaks.module';
import { LifecycleRepository } from '../src/lifecycle/lifecycle.repository';
import { followFeed } from './feed-client';
import { cueOut, inSeconds, lengthInSeconds, newChannel } from './fixtures';

let api: ApiClient;
let bus: EventBus;
let reader: BreakReader;
let tables: Database;
let stop: () => Promise<void>;

/** Gives the tests what another service has: the bus, the read model of breaks and the database. */
@Module({
  imports: [ReadModelsModule],
  providers: [
    {
      provide: 'capture',
      inject: [EventBus, BreakReader, Database],
      useFactory: (...injected) => ([bus, reader, tables] = injected),
    },
  ],
})
class OtherServicesModule {}

beforeAll(async () => {
  const database = await createTestDatabase();
  const settings = readSettings({
    DATABASE_URL: database.url,
    BREAKWATER_PORT: '0',
    BREAKWATER_ADMIN_KEY: 'admin',
    BREAKWATER_SIGNING_KEY: 'signing',
    BREAKWATER_LOG_LEVEL: 'error',
  });
  const host = await startHost({ breaks: BreaksModule, cues: CuesModule, others: OtherServicesModule }, settings);
  api = new ApiClient(host.url, 'admin');
  stop = () => host.stop().then(() => database.drop());
});
afterAll(() => stop());

const publish = (topic, data) => bus.publish([envelope(topic, data.channelId ?? 0, data)]);
const podRequest = ({ id }, fields) =>
  publish('pod.requested', { channelId: id, sessionId: 's', airing: true, ...fields });
const findBreakId = async (channel, adBreakId) => (await reader.named(channel.id, adBreakId))!.id;
const impression = ({ id }, breakId, timeMs = Date.now()) =>
  publish('impression.counted', { impressions: [{ channelId: id, breakKey: String(breakId), timeMs }] });

it('shows other services the deprecated fields as ad tag parameters, which breakParams override', async () => {
  const channel = await newChannel(api);
  const breakParams = { macros: [{ key: 'HALF', value: '2' }], adTagParams: [{ key: 'ptpln', value: 'new' }] };
  await channel.announce('b', { customParams: 'a=b,c', podTemplateName: 'old', breakParams });
  expect(await reader.named(channel.id, 'b')).toMatchObject({
    macros: { HALF: '2' },
    adTagParams: { cust_params: 'a=b,c', ptpln: 'new' },
  });
});

it('makes one break of a rush of pod requests, and joins its cue to it', async () => {
  const channel = await newChannel(api);
  await channel.announce('next', { expectedStartTime: inSeconds(3_600) });
  await podRequest(channel, { sequence: 4, airing: false });
  const names = [{ sequence: 5 }, { adBreakId: 'pod-5', sequence: 5 }];
  await Promise.all(
    [...Array(200)].map((_, n) => podRequest(channel, { ...names[n % 2], durationMs: 600_000, scte35: 'bad' })),
  );
  await channel.cue(cueOut(1, 30));
  await channel.cue(cueOut(1, 30));

  expect(await channel.breaks()).toMatchObject([
    { adBreakId: 'next', state: 'SCHEDULED' },
    {
      adBreakId: 'pod-5',
      origin: 'pod_request',
      breakSequence: 5,
      revision: 2,
      servedBreak: { detectedDuration: '600s', scte35CueOut: cueOut(1, 30) },
    },
  ]);
});

it('starts an announced break that a signed pod request names by key, id or sequence', async () => {
  const channel = await newChannel(api);
  for (const name of ['by-key', 'by-id', 'by-sequence', 'untouched']) await channel.announce(name);
  await podRequest(channel, { breakKey: String(await findBreakId(channel, 'by-key')), signed: true });
  await podRequest(channel, { adBreakId: 'by-id' });
  await podRequest(channel, { sequence: 3, durationMs: 15_000 });
  await podRequest(channel, { breakKey: 'preroll' });
  expect((await channel.breaks()).map(lengthInSeconds)).toEqual([30, 30, 15, NaN]);
});

it('completes a break at its first impression, matches the later cue, and reports progress in the feed', async () => {
  const channel = await newChannel(api, {}, 'impressions');
  await channel.announce('b', { expectedDuration: '600s' });
  await channel.announce('next');
  const feed = await followFeed(api, 'impressions');
  const breakId = await findBreakId(channel, 'b');
  await Promise.all([...Array(100)].map(() => impression(channel, breakId)));
  expect(await channel.get('b')).toMatchObject({ state: 'COMPLETE', revision: 2 });

  await channel.cue(cueOut(1, 500));
  expect((await channel.breaks()).map((each) => ({ state: each.state, seconds: lengthInSeconds(each) }))).toEqual([
    { state: 'COMPLETE', seconds: 500 },
    { state: 'DECISIONED', seconds: NaN },
  ]);
  await eventually(() =>
    expect(feed.events('break.progress')[0].data).toEqual({ assetKey: channel.assetKey, adBreakId: 'b' }),
  );
  expect(feed.events('break.progress').length).toBeLessThan(10);
  feed.close();
});

it('takes a pod request for a known break as unsigned when its event does not say', async () => {
  const channel = await newChannel(api);
  await channel.announce('far', { expectedStartTime: inSeconds(3_600) });
  await channel.announce('untimed');
  for (const name of ['far', 'untimed']) {
    await podRequest(channel, { breakKey: String(await findBreakId(channel, name)), durationMs: 3_600_000 });
  }
  expect((await channel.breaks()).map(({ state, startTime }) => ({ state, startTime }))).toEqual([
    { state: 'SCHEDULED', startTime: undefined },
    { state: 'COMPLETE', startTime: undefined },
  ]);
});

it('completes a break at the first impression that is not early', async () => {
  const channel = await newChannel(api, { prefetch: { lead: '1h' } });
  await channel.announce('b', { expectedStartTime: inSeconds(600) });
  const breakId = await findBreakId(channel, 'b');
  await impression(channel, breakId);
  expect((await channel.get('b')).state).toBe('DECISIONED');
  await impression(channel, breakId, Date.now() + 600_000);
  expect((await channel.get('b')).state).toBe('COMPLETE');
});

it.each([
  ['keeps its cue from a break that is far ahead', 3_600, ['played']],
  ['leaves the cue to the next break once that is being decided', 10, ['next']],
])('a break that viewers played long ago %s', async (_name, nextInSeconds, cued) => {
  const channel = await newChannel(api);
  await channel.announce('played', { expectedStartTime: inSeconds(-600) });
  await channel.announce('next', { expectedStartTime: inSeconds(nextInSeconds) });
  await impression(channel, await findBreakId(channel, 'played'), Date.now() - 600_000);
  expect((await channel.get('played')).state).toBe('COMPLETE');
  await channel.cue(cueOut(1, 30));
  expect((await channel.breaks()).filter(({ startTime }) => startTime).map(({ adBreakId }) => adBreakId)).toEqual(cued);
});

it('does not let an impression hand the cue of one untimed break to another', async () => {
  const channel = await newChannel(api);
  await channel.announce('one', { expectedDuration: '10s' });
  await channel.announce('two', { expectedDuration: '120s' });
  await impression(channel, await findBreakId(channel, 'one'));
  const realNow = Date.now;
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => realNow() + 90_000);
  await channel.cue(cueOut(1, 10)).finally(() => clock.mockRestore());
  expect((await channel.breaks()).filter(({ startTime }) => startTime)).toMatchObject([{ adBreakId: 'one' }]);
});

it('lets the broadcaster delete a break that only viewers have played', async () => {
  const channel = await newChannel(api);
  await channel.announce('wrong');
  await impression(channel, await findBreakId(channel, 'wrong'));
  expect((await channel.get('wrong')).state).toBe('COMPLETE');
  await api.ok('DELETE', `${channel.adBreaks}/wrong`);
  await channel.announce('right');
  await channel.cue(cueOut(1, 30));
  expect((await channel.breaks()).filter(({ startTime }) => startTime)).toMatchObject([{ adBreakId: 'right' }]);
});

it('stops waiting for the cue of a played break when it would have expired, and leaves it COMPLETE', async () => {
  const channel = await newChannel(api);
  await channel.announce('b', { expectedStartTime: inSeconds(-60), expireDuration: '300s' });
  await impression(channel, await findBreakId(channel, 'b'));
  const realNow = Date.now;
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => realNow() + 300_000);
  await channel.cue(cueOut(1, 30)).finally(() => clock.mockRestore());
  expect((await channel.breaks()).map(({ origin, state, startTime }) => ({ origin, state, startTime }))).toEqual([
    { origin: 'api', state: 'COMPLETE', startTime: undefined },
    { origin: 'cue', state: 'COMPLETE', startTime: expect.stringMatching(/^\d{4}-/) },
  ]);
});

it("does not keep the timer busy with a played break once the break's channel is deleted", async () => {
  const channel = await newChannel(api);
  await channel.announce('b');
  await impression(channel, await findBreakId(channel, 'b'));
  const dueTomorrow = () => new LifecycleRepository(tables).findChannelsWithDueBreaks(Date.now() + 86_400_000);
  expect(await dueTomorrow()).toContain(channel.id);
  await api.ok('DELETE', channel.path);
  expect(await dueTomorrow()).not.toContain(channel.id);
});

it('is DECISIONED once its window has opened early, and never goes back', async () => {
  const channel = await newChannel(api);
  await channel.announce('b', { expectedStartTime: inSeconds(3_600) });
  const opened = { channelId: channel.id, breakId: await findBreakId(channel, 'b') };
  await publish('window.opened', opened);
  expect(await channel.get('b')).toMatchObject({ state: 'DECISIONED', breakSequence: 1 });
  await channel.cue(cueOut(1, 30));
  await publish('window.opened', opened);
  expect((await channel.get('b')).state).toBe('COMPLETE');
});

it('does nothing when events are dispatched again', async () => {
  const channel = await newChannel(api);
  const cue = { channelId: channel.id, carrier: 'rest', markerId: '1' };
  const events = (['out', 'in'] as const).map((kind, n) => ({
    ...envelope('cue.detected', channel.id, { ...cue, kind }),
    timeMs: Date.now() + n * 100,
  }));
  await bus.publish(events);
  await bus.publish(events);
  expect(await channel.breaks()).toMatchObject([{ endedBy: 'cue_in', revision: 2 }]);
});
