import fc from 'fast-check';
import {
  campaignSettingsSchema,
  campaignStateAt,
  findExclusion,
  findFrequencyCapExclusion,
  frequencyCapKey,
  impressionsLeft,
  parseCustParams,
  resolveCampaignAliases,
  toInlineAd,
} from '#domain/campaigns';
import { linearOf, readVast, writeVast } from '#formats/vast';

const HOUR_MS = 3_600_000;
const at = (hours) => new Date(hours * HOUR_MS).toISOString();
const CREATIVE = { url: 'https://cdn.example/a.mp4', duration: '30s' };

const parse = (fields) =>
  campaignSettingsSchema.safeParse(resolveCampaignAliases({ creatives: [CREATIVE], ...fields }));
const campaignOf = (fields, progress = {}) => ({
  ...{ key: 1, network: 'net', id: 'spring', revision: 1, createdMs: 0, delivered: 0, reserved: 0, ...progress },
  settings: campaignSettingsSchema.parse({ creatives: [CREATIVE], ...fields }),
});

describe("a campaign's settings", () => {
  it('read the same however they are spelt, and again once stored', () => {
    const { data } = parse({
      name: ' Spring ',
      type: 'HOUSE',
      frequencyCap: { count: 2, period: '1H' },
      targeting: { country: 'usa', device: 'CTV', cust_params: { age: 30 } },
      creatives: { mediaUrl: CREATIVE.url, durationMs: 30_000 },
    });
    const { data: plain } = parse({
      displayName: 'Spring',
      kind: 'house',
      frequencyCaps: [{ impressions: 2, per: '1h' }],
      targeting: { countries: ['US'], deviceTypes: ['ctv'], custParams: { age: ['30'] } },
      creatives: [{ id: '1', mediaFiles: [{ url: CREATIVE.url }], duration: '30s' }],
    });
    expect(data.kind).toBe('house');
    expect(data).toEqual(plain);
    expect(campaignSettingsSchema.parse(JSON.parse(JSON.stringify(data)))).toEqual(data);
  });

  it.each([
    [{ creatives: [] }, 'creatives'],
    [{ creatives: [null] }, 'creatives.0'],
    [{ creatives: [{}] }, 'creatives.0.mediaFiles'],
    [{ creatives: [{ url: CREATIVE.url }] }, 'creatives.0.duration'],
    [{ creatives: [{ ...CREATIVE, duration: 30 }] }, 'creatives.0.duration'],
    [{ creatives: [{ ...CREATIVE, url: 'javascript:alert(1)' }] }, 'creatives.0.mediaFiles.0.url'],
    [{ creatives: [{ ...CREATIVE, vastTagUrl: CREATIVE.url }] }, 'creatives.0.mediaFiles'],
    [{ creatives: [{ ...CREATIVE, id: '2' }, CREATIVE] }, 'creatives'],
    [{ startTime: at(2), endTime: at(1) }, 'endTime'],
    [{ startTime: '2030-06-01' }, 'startTime'],
    [{ targeting: { countries: ['UK'] } }, 'targeting.countries.0'],
  ])('refuse %j', (fields, path) => {
    expect(parse(fields).error.issues.map((issue) => issue.path.join('.'))).toEqual([path]);
  });

  it.each([
    [{ targeting: { device: 'ctv', deviceTypes: 'phone' } }, 'device'],
    [{ targeting: { device: 'ctv', devices: 'phone' } }, 'devices'],
    [{ frequencyCap: { count: 2, max: 50 } }, 'max'],
  ])('refuse one field under two names: %j', (fields, extra) => {
    expect(parse(fields).error?.issues).toMatchObject([{ code: 'unrecognized_keys', keys: [extra] }]);
  });
});

describe('the reason that a campaign is excluded', () => {
  const opportunity = { airMs: HOUR_MS, assetKey: 'live', country: 'USA', custParams: parseCustParams('a=1,2&b=X') };

  it.each([
    [{}, undefined],
    [{ paused: true }, 'paused'],
    [{ startTime: at(1) }, undefined],
    [{ startTime: at(2) }, 'flight'],
    [{ endTime: at(1) }, 'flight'],
    [{ targeting: { channels: [], countries: 'US', custParams: { A: [2, 3], b: 'x' } } }, undefined],
    [{ targeting: { channels: 'other' } }, 'targeting'],
    [{ targeting: { deviceTypes: 'ctv' } }, 'targeting'],
    [{ targeting: { custParams: { a: 1, c: 1 } } }, 'targeting'],
    [{ impressionGoal: 10 }, 'goal_reached'],
    [{ impressionGoal: 20, endTime: at(10) }, 'pacing'],
    [{ impressionGoal: 20, endTime: at(10), pacing: 'asap' }, undefined],
  ])('with %j is %s', (fields, reason) => {
    expect(findExclusion(campaignOf(fields, { delivered: 6, reserved: 4 }), opportunity)?.reason).toBe(reason);
  });
});

it('reads cust_params that were encoded twice, and lets a later text replace a key', () => {
  expect([...parseCustParams('a%3D1%26b%3D2', 'A=3&a=4')]).toEqual([
    ['a', ['3', '4']],
    ['b', ['2']],
  ]);
});

it.each([
  { name: 'a first share as the flight starts', hours: 0, left: 50 },
  { name: 'half of the goal a little before halfway', hours: 3.6, left: 500 },
  { name: 'the whole goal a little before the end', hours: 7.6, left: 1_000 },
  { name: 'no more than the goal at the end', hours: 8, left: 1_000 },
])('even pacing allows $name', ({ hours, left }) => {
  const campaign = campaignOf({ impressionGoal: 1_000, startTime: at(0), endTime: at(8) });
  expect(impressionsLeft(campaign, hours * HOUR_MS)).toBe(left);
});

it.each([
  { state: 'scheduled', when: 'before its flight', hours: 0, delivered: 0 },
  { state: 'active', when: 'as its flight starts', hours: 1, delivered: 0 },
  { state: 'ended', when: 'as its flight ends', hours: 2, delivered: 0 },
  { state: 'completed', when: 'once its goal is reached', hours: 1, delivered: 1 },
])('a campaign is $state $when', ({ state, hours, delivered }) => {
  const campaign = campaignOf({ startTime: at(1), endTime: at(2), impressionGoal: 1 }, { delivered });
  expect(campaignStateAt(campaign, hours * HOUR_MS)).toBe(state);
});

it('a frequency cap refuses an ad exactly when some window would then hold too many, in any order of deciding', () => {
  const seconds = fc.array(fc.integer({ min: 0, max: 60 }), { maxLength: 30 });
  const property = fc.property(seconds, fc.integer({ min: 1, max: 4 }), (airings, impressions) => {
    const campaign = campaignOf({ frequencyCaps: { impressions, per: '10s' } });
    const shown = [];
    for (const airMs of airings.map((second) => second * 1000)) {
      const all = [...shown, airMs];
      const over = all.some((from) => all.filter((ms) => ms >= from && ms < from + 10_000).length > impressions);
      expect(Boolean(findFrequencyCapExclusion(campaign, shown, airMs))).toBe(over);
      if (!over) shown.push(airMs);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});

it.each([
  [{ ifa: 'abc' }, { gdpr: true }],
  [{ ifa: 'abc' }, { coppa: true }],
  [{ ifa: 'abc', country: 'DE' }, {}],
  [{ ifa: '0000-0000' }, {}],
  [{}, {}],
])('a frequency cap counts by session for device %j and privacy %j', (device, privacy) => {
  expect(frequencyCapKey('net', { id: 'session', device, privacy })).toBe('session');
});

it('writes a creative as VAST that keeps its text, links and trackers', () => {
  const creative = {
    url: 'https://cdn.example/a.M3U8?x=1',
    duration: '15s',
    skipAfter: '5s',
    clickThroughUrl: 'https://shop.example/?a=1&b=]]>',
    trackers: { impression: 'https://t.example/i', midpoint: 'https://t.example/m' },
  };
  const campaign = campaignOf({ displayName: '<Fish & chips>', advertiserDomain: 'Shop.example', creatives: creative });
  const [{ ad }] = readVast(writeVast([toInlineAd(campaign, campaign.settings.creatives[0])], '4.2')).entries;
  expect(ad).toMatchObject({
    title: '<Fish & chips>',
    advertiser: 'shop.example',
    impressions: [{ url: 'https://t.example/i' }],
  });
  expect(linearOf(ad)).toMatchObject({
    durationMs: 15_000,
    skipOffset: '00:00:05',
    clickThrough: { url: creative.clickThroughUrl },
    mediaFiles: [{ type: 'application/x-mpegURL', delivery: 'streaming' }],
    tracking: [{ event: 'midpoint', url: 'https://t.example/m' }],
  });
});
