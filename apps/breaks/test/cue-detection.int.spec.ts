import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { cueCancel, cueIn, cueOut, inSeconds, lengthInSeconds, newChannel, timeSignalCue } from './fixtures';

let api: Breakwater;
beforeAll(async () => void (api = await startBreakwater()));
afterAll(() => api.stop());

const states = async (channel) =>
  Object.fromEntries((await channel.breaks()).map((each) => [each.adBreakId, each.state]));

describe('matching a cue to an announcement', () => {
  it('completes the announced break and fills in servedBreak', async () => {
    const channel = await newChannel(api);
    const scte35 = cueOut(1, 29.97, 100);
    await channel.announce('half', { expectedStartTime: inSeconds(600), scte35CueOut: scte35 });

    expect(await channel.cue(scte35)).toEqual({
      signals: [{ kind: 'out', eventId: 1, duration: '29.97s' }],
      faults: [],
    });

    const found = await channel.get('half');
    expect(found).toMatchObject({
      breakState: 'BREAK_STATE_COMPLETE',
      breakSequence: 1,
      expectedDuration: '30s',
      servedBreak: { breakDetectTime: found.startTime, detectedDuration: '29.970s', scte35CueOut: scte35 },
      cue: { spliceCommand: { spliceEventId: 1 } },
    });
    expect(found.timeline.map(({ kind }) => kind)).toEqual(['announced', 'cue_matched']);
  });

  it("follows Google's order, then decides just in time under the next midroll index", async () => {
    const channel = await newChannel(api);
    const [soon, later] = [inSeconds(600), inSeconds(900)];
    const matchParams = { breakDuration: true };
    await channel.announce('plain-later', { expectedStartTime: later });
    await channel.announce('plain-soon-1', { expectedStartTime: soon });
    await channel.announce('plain-soon-2', { expectedStartTime: soon });
    await channel.announce('plain-untimed');
    await channel.announce('params-later', { expectedStartTime: later, matchParams });
    await channel.announce('params-untimed', { matchParams });
    await channel.announce('never', { matchParams: { scte35EventId: 99 } });

    for (let id = 1; id <= 7; id++) await channel.cue(cueOut(id, 30));

    const all = await channel.breaks();
    const breakWithCue = (id) => all.find(({ servedBreak }) => servedBreak?.scte35CueOut === cueOut(id, 30));
    expect([1, 2, 3, 4, 5, 6].map((id) => breakWithCue(id).adBreakId)).toEqual([
      'params-untimed',
      'params-later',
      'plain-untimed',
      'plain-soon-1',
      'plain-soon-2',
      'plain-later',
    ]);
    expect(breakWithCue(7)).toMatchObject({ origin: 'cue', breakSequence: 8, expectedDuration: '30s' });
    expect((await channel.get('never')).timeline.at(-1).message).toBe(
      'Did not match event 7 by rest: its event id is not scte35EventId 99.',
    );
  });

  const upid = { segmentationUpidType: 3, segmentationUpidText: 'ABCD0123456H' };
  const cue = timeSignalCue(10, { id: 4_000_000_000, type: 0x34, seconds: 30, upid });
  it.each([
    ['the same bytes', { matchParams: { scte35Binary: Buffer.from(cue, 'base64').toString('hex') } }, 'COMPLETE'],
    ['other bytes', { matchParams: { scte35Binary: cueOut(1, 30) } }, 'DECISIONED'],
    ['a UPID as text', { matchParams: { scte35Upid: 'ABCD0123456H' } }, 'COMPLETE'],
    ['a UPID as hex', { matchParams: { scte35Upid: '0x414243443031323334353648' } }, 'COMPLETE'],
    ['a UPID as Base64', { matchParams: { scte35Upid: 'QUJDRDAxMjM0NTZI' } }, 'COMPLETE'],
    ['another UPID', { matchParams: { scte35Upid: 'ABCD0123457H' } }, 'DECISIONED'],
    ['an event id above 2^31, as text', { matchParams: { scte35EventId: '4000000000' } }, 'COMPLETE'],
    ['event id zero', { matchParams: { scte35EventId: 0 } }, 'DECISIONED'],
    ['a duration 1 ms off', { expectedDuration: '30.001s', matchParams: { breakDuration: true } }, 'COMPLETE'],
    ['a duration 1.1 ms off', { expectedDuration: '30.0011s', matchParams: { breakDuration: true } }, 'DECISIONED'],
    ['one of two conditions', { matchParams: { breakDuration: true, scte35EventId: 1 } }, 'DECISIONED'],
  ])('matches a cue only if it meets matchParams: %s', async (_name, fields, state) => {
    const channel = await newChannel(api);
    await channel.announce('b', fields);
    await channel.cue(cue);
    expect((await channel.get('b')).state).toBe(state);
  });

  it('never matches one break twice under concurrent cues and patches', async () => {
    const channel = await newChannel(api);
    const ids = [1, 2, 3, 4, 5];
    for (const id of ids) await channel.announce(`b${id}`, { expectedStartTime: inSeconds(600 + id) });
    const patches = ids.map((id) =>
      api.request('PATCH', `${channel.adBreaks}/b${id}`, { body: { expectedDuration: '45s' } }),
    );
    await Promise.all([...ids, ...ids, 6].map((id) => channel.cue(cueOut(id, 600, id * 10))).concat(patches));

    const all = await channel.breaks();
    const answers = await Promise.all(patches);
    expect(all.slice(0, 5).map((each) => each.expectedDuration)).toEqual(
      answers.map(({ status }) => (status === 200 ? '45s' : '30s')),
    );
    expect(all.map(({ servedBreak }) => servedBreak.scte35CueOut).sort()).toEqual(
      [...ids, 6].map((id) => cueOut(id, 600, id * 10)).sort(),
    );
  });
});

describe('repeats', () => {
  it("three copies make one break, and next day's cue makes another", async () => {
    const channel = await newChannel(api);
    const scte35 = cueOut(40, 30, 500);
    await channel.cue(scte35, inSeconds(-86_400));
    await Promise.all([channel.cue(scte35), channel.cue(scte35), channel.cue(scte35)]);
    expect((await channel.breaks()).map(({ revision }) => revision)).toEqual([1, 1]);
  });

  it('a repeat takes neither the next pending break nor one announced since', async () => {
    const channel = await newChannel(api);
    const scte35 = cueOut(40, 30, 500);
    await channel.announce('first', { scte35CueOut: scte35 });
    await channel.announce('second', { scte35CueOut: scte35 });
    await channel.cue(scte35);
    await channel.announce('third');
    await channel.cue(scte35);
    expect(await states(channel)).toEqual({ first: 'COMPLETE', second: 'DECISIONED', third: 'DECISIONED' });
  });

  it('gives the same cue to a break that was announced for it since', async () => {
    const channel = await newChannel(api);
    const scte35 = cueOut(40, 60, 500);
    for (const name of ['first', 'second']) {
      await channel.announce(name, { scte35CueOut: scte35, expectedStartTime: inSeconds(20) });
      await channel.cue(scte35);
      await channel.cue(scte35);
    }
    expect(await states(channel)).toEqual({ first: 'COMPLETE', second: 'COMPLETE' });
  });

  it('takes the same event id at another splice time, or after a cue-in, for a new break', async () => {
    const channel = await newChannel(api);
    for (const scte35 of [cueOut(1, 30, 100), cueOut(1, 30, 900), cueIn(1), cueOut(1, 30, 900)])
      await channel.cue(scte35);
    expect((await channel.breaks()).map(({ endedBy }) => endedBy)).toEqual(['next_break', 'cue_in', 'duration']);
  });
});

describe('start and end', () => {
  it('a break ends after its duration, at its cue-in, or at the cap', async () => {
    const channel = await newChannel(api, { cues: { defaultDuration: '90s' } });
    const now = Date.now();
    await channel.cue(cueOut(1, 45), inSeconds(-600, now));
    await channel.cue(cueOut(2, 45), inSeconds(-300, now));
    await channel.cue(cueIn(2), inSeconds(-280, now));
    await channel.cue(cueOut(3));

    const all = await channel.breaks();
    expect(
      all.map((each) => ({
        seconds: lengthInSeconds(each),
        endedBy: each.endedBy,
        stated: each.servedBreak.detectedDuration,
      })),
    ).toEqual([
      { seconds: 45, endedBy: 'duration', stated: '45s' },
      { seconds: 20, endedBy: 'cue_in', stated: '45s' },
      { seconds: 90, endedBy: 'cap', stated: undefined },
    ]);
  });

  it('measures an early return by PTS across the wrap, when neither cue has a wall-clock time', async () => {
    const channel = await newChannel(api);
    const wrap = 2 ** 33 / 90_000;
    await channel.cue(cueOut(1, 45, wrap - 5));
    await channel.cue(cueIn(2, 15));
    await channel.cue(cueIn(2, 15));
    const all = await channel.breaks();
    expect(all.map(lengthInSeconds)).toEqual([20]);
    expect(all).toMatchObject([{ revision: 2 }]);
  });

  it('one cue closes event 8 and opens event 9, however often it comes', async () => {
    const channel = await newChannel(api);
    const upid = { segmentationUpidType: 0x0c, segmentationUpid: '41424344009fff' };
    await channel.announce('nine', { matchParams: { scte35Upid: '41424344009FFF', scte35EventId: 9 } });
    await channel.cue(timeSignalCue(100, { id: 8, type: 0x34, seconds: 60 }), inSeconds(-25));
    const both = timeSignalCue(125, { id: 9, type: 0x34, seconds: 30, upid }, { id: 8, type: 0x35 });
    await channel.cue(both);
    await channel.cue(both);
    expect((await channel.breaks()).map((each) => ({ origin: each.origin, seconds: lengthInSeconds(each) }))).toEqual([
      { origin: 'api', seconds: 30 },
      { origin: 'cue', seconds: 25 },
    ]);
  });

  it('makes one break of nested segments, and lets only the outer end close it', async () => {
    const channel = await newChannel(api);
    const now = Date.now();
    const at = (seconds, ...events) =>
      channel.cue(timeSignalCue(100 + seconds, ...events), inSeconds(seconds - 100, now));
    await at(
      0,
      { id: 2, type: 0x30, seconds: 15 },
      { id: 1, type: 0x22, seconds: 90 },
      { id: 3, type: 0x34, seconds: 60 },
    );
    await at(15, { id: 2, type: 0x31 }, { id: 4, type: 0x30, seconds: 15 });
    await at(60, { id: 3, type: 0x35 });
    expect((await channel.breaks()).map(lengthInSeconds)).toEqual([90]);
    await at(80, { id: 1, type: 0x23 });
    expect((await channel.breaks()).map(lengthInSeconds)).toEqual([80]);
  });

  it("opens breaks only for the channel's segmentation types", async () => {
    const channel = await newChannel(api, { cues: { openingTypes: ['0x36'] } });
    await channel.cue(timeSignalCue(1, { id: 1, type: 0x34, seconds: 30 }));
    await channel.cue(timeSignalCue(2, { id: 2, type: 0x36, seconds: 15 }));
    expect((await channel.breaks()).map(lengthInSeconds)).toEqual([15]);
  });

  it('expects a break whose cue comes ahead, and follows a change of its splice time', async () => {
    const channel = await newChannel(api);
    const [first, moved] = [inSeconds(100.5, 4e12), inSeconds(110.5, 4e12)];
    await channel.cue(cueOut(1, 30, 100), first);
    expect(await channel.breaks()).toMatchObject([{ expectedStartTime: first, startTime: first }]);
    await channel.cue(cueOut(1, 30, 110), moved);
    expect(await channel.breaks()).toMatchObject([{ expectedStartTime: moved, startTime: moved }]);
  });

  it('starts a break that lies ahead now, when its event comes again as immediate', async () => {
    const channel = await newChannel(api);
    const ahead = inSeconds(600);
    await channel.cue(cueOut(1, 30, 100), ahead);
    await channel.cue(cueOut(1, 30, 100));
    expect((await channel.breaks()).map(({ startTime }) => Date.parse(startTime))).toEqual([Date.parse(ahead)]);
    await channel.cue(cueOut(1, 30));
    const [moved, ...others] = await channel.breaks();
    expect(Date.parse(moved.startTime)).toBeLessThanOrEqual(Date.now());
    expect(others).toEqual([]);
  });

  it('does not let a cue with a mistaken year swallow those that follow, and refuses a time too far ahead to store', async () => {
    const channel = await newChannel(api);
    await expect(channel.cue(cueOut(1, 30, 100), '9999-12-31T23:59:59Z')).rejects.toThrow(/400.*startTime/);
    await channel.cue(cueOut(1, 30, 100), inSeconds(365 * 86_400));
    await channel.cue(cueOut(1, 30, 100));
    const startsMs = (await channel.breaks()).map(({ startTime }) => Date.parse(startTime));
    expect(startsMs).toHaveLength(2);
    expect(startsMs[0]).toBeGreaterThan(Date.now());
    expect(startsMs[1]).toBeLessThanOrEqual(Date.now());
  });

  it('a cancel removes a break that lies ahead, frees an announced one, and ends one on air', async () => {
    const channel = await newChannel(api);
    await channel.cue(cueOut(1, 30), inSeconds(100));
    await channel.cue(cueCancel(1));
    expect(await channel.breaks()).toEqual([]);

    await channel.announce('b');
    await channel.cue(cueOut(2, 30), inSeconds(100));
    await channel.cue(cueCancel(2));
    expect(await channel.get('b')).toMatchObject({ state: 'DECISIONED', carriers: [] });

    await channel.cue(cueOut(3, 300), inSeconds(-5));
    await channel.cue(cueCancel(3));
    expect(await channel.get('b')).toMatchObject({ state: 'COMPLETE', endedBy: 'cancel' });
  });

  it('ignores a cue-in with no break', async () => {
    const channel = await newChannel(api);
    await channel.announce('b');
    await channel.cue(cueIn(1));
    expect(await states(channel)).toEqual({ b: 'DECISIONED' });
  });
});
