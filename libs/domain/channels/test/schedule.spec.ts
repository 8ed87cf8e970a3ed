import { channelSettingsSchema, findRoll, listPlannedBreaks, listRolls, listTimedRolls } from '#domain/channels';

const scheduleOf = (...breaks) => channelSettingsSchema.parse({ schedule: { breaks } }).schedule;

it("lists a schedule's rolls for a stitcher, each repeat under a key that finds it again", () => {
  const schedule = scheduleOf(
    { id: 'post', timeOffset: 'end', duration: '10s' },
    { id: '7', timeOffset: '25%', repeatAfter: '50s', durationMs: 15_000 },
    { startTimeMs: 0 },
    { id: 'live', timeOffset: '#1' },
    { id: 'beyond', timeOffset: '01:00:00' },
    { id: 'banner', timeOffset: 'start', breakTypes: ['display'] },
  );
  const rolls = listTimedRolls(schedule, 100_000);
  expect(rolls.map(({ key, timeMs, durationMs, position }) => [key, timeMs, durationMs, position])).toEqual([
    ['roll:break-3', 0, 60_000, 'pre'],
    ['roll:7', 25_000, 15_000, 'mid'],
    ['roll:7:1', 75_000, 15_000, 'mid'],
    ['roll:post', 100_000, 10_000, 'post'],
  ]);
  for (const roll of rolls)
    expect(findRoll(listPlannedBreaks(schedule), roll.key)).toEqual({ ...roll, timeMs: undefined });
});

it('lists repeats for six hours past the viewer when the content has no known end', () => {
  const breaks = listPlannedBreaks(scheduleOf({ timeOffset: '01:00:00', repeatAfter: '2h' }));
  expect(listRolls(breaks, undefined, 2 * 3_600_000).map(({ timeMs }) => timeMs / 3_600_000)).toEqual([1, 3, 5, 7]);
});

it('reads a stored schedule as it was first read', () => {
  const schedule = scheduleOf({ timeOffset: 'start', extensions: [{ xml: '<a b="&">x & y</a>' }] });
  expect(channelSettingsSchema.parse({ schedule }).schedule).toEqual(schedule);
});

it.each([
  [[{ timeOffset: '' }], 'breaks.0.timeOffset'],
  [[{ timeOffset: '90' }], 'breaks.0.timeOffset'],
  [[{}], 'breaks.0.timeOffset'],
  [[{ timeOffset: 'end', startTimeMs: 5 }], 'breaks.0.timeOffset'],
  [[{ startTimeMs: 5, duration: '5s', durationMs: 5_000 }], 'breaks.0.durationMs'],
  [[{ startTimeMs: 5, id: 'a:1' }], 'breaks.0.id'],
  [[{ startTimeMs: 5 }, { startTimeMs: 6, id: 'break-1' }], 'breaks'],
  [[{ startTimeMs: 5, extensions: [{ xml: '<a>' }] }], 'breaks.0.extensions.0.xml'],
  [[{ startTimeMs: 5, extensions: [{ xml: '</Extension><Extension>' }] }], 'breaks.0.extensions.0.xml'],
])('refuses the breaks %j', (breaks, path) => {
  const { error } = channelSettingsSchema.safeParse({ schedule: { breaks } });
  expect(error.issues.map((issue) => issue.path.join('.'))).toEqual([`schedule.${path}`]);
});
