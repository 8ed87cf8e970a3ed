import fc from 'fast-check';
import * as hls from '#formats/hls';
import { ad, Channel, EPOCH, nameOf, padded, parse, profile } from './origin';

const profiles = [profile('video'), profile('audio', { video: undefined, audio: {} })];
const int = (min, max) => fc.integer({ min, max });

const scenarios = fc.record({
  videoMs: fc.array(int(2000, 6000), { minLength: 1, maxLength: 4 }),
  audioMs: fc.constantFrom(1920, 2005, 3840),
  dated: fc.boolean(),
  windowMs: int(18_000, 40_000),
  /** How many segments each poll finds new; 12 is an outage longer than the window. */
  polls: fc.array(fc.record({ step: fc.constantFrom(0, 1, 1, 1, 2, 3, 12), audioLeadMs: int(-4000, 4000) }), {
    minLength: 25,
    maxLength: 25,
  }),
  outages: fc.boolean(),
  joinAt: int(0, 10),
  originDiscontinuityMs: int(0, 200_000),
  breaks: fc.array(
    fc.record({
      gap: fc.constantFrom(0, 2, 3, 7),
      length: int(1, 10),
      heardLateBy: fc.constantFrom(0, 0, 0, 2),
      adsMs: fc.array(int(700, 20_000), { maxLength: 4 }),
      padToMs: fc.constantFrom(0, 30_000),
    }),
    { minLength: 1, maxLength: 5 },
  ),
});

/** A rendition from the start of time, and a function that gives its window as of a moment. */
function rendition(patternMs, { dated, windowMs }, discontinuityMs) {
  const all = [];
  for (let n = 0, startMs = 0; startMs < 2_000_000; startMs += all[n++].durationMs) {
    const durationMs = patternMs[n % patternMs.length];
    all.push({ n, startMs, durationMs, discontinuity: Number(startMs + durationMs / 2 >= discontinuityMs) });
  }
  const at = (nowMs) => {
    const shown = all.filter((it) => it.startMs + it.durationMs <= nowMs && it.startMs >= nowMs - windowMs);
    const lines = shown.flatMap(({ n, startMs, durationMs, discontinuity }) => [
      discontinuity > all[n - 1].discontinuity ? '#EXT-X-DISCONTINUITY' : '',
      dated ? `#EXT-X-PROGRAM-DATE-TIME:${new Date(EPOCH + startMs).toISOString()}` : '',
      `#EXTINF:${durationMs / 1000},\nc${n}.ts`,
    ]);
    const { n } = shown[0];
    return parse(
      '#EXT-X-TARGETDURATION:6',
      `#EXT-X-MEDIA-SEQUENCE:${n}`,
      `#EXT-X-DISCONTINUITY-SEQUENCE:${all[n - 1].discontinuity}`,
      ...lines,
    );
  };
  return { all, at };
}

/** Every playlist that one viewer is served, poll by poll. */
function* replay(scenario) {
  const discontinuityMs = rendition(scenario.videoMs, scenario, 0).all.find(
    (it) => it.startMs > scenario.originDiscontinuityMs,
  ).startMs;
  const [video, audio] = [scenario.videoMs, [scenario.audioMs]].map((pattern) =>
    rendition(pattern, scenario, discontinuityMs),
  );
  const channel = new Channel({ v: profiles[0], a: profiles[1] });
  let [edge, next, joinMs, stale] = [30, 30, undefined, undefined];
  const pods = {};
  const breaks = scenario.breaks.map(({ gap, length, heardLateBy, adsMs, padToMs }, index) => {
    const id = `b${index}`;
    pods[id] = padded(
      adsMs.map((ms, n) => ad(`${id}ad${n}`, ms, profiles)),
      profiles,
      padToMs,
    );
    return { id, heardLateBy, startSequence: (next += gap), endSequence: (next += length) };
  });
  for (const [index, { step, audioLeadMs }] of scenario.polls.entries()) {
    const nowMs = video.all[(edge += scenario.outages ? step : Math.min(step, 1))].startMs;
    const heard = breaks
      .filter((it) => it.startSequence + it.heardLateBy < edge)
      .map((it) => (it.endSequence < edge ? it : { ...it, endSequence: undefined }));
    channel.poll({ v: video.at(nowMs), a: audio.at(nowMs + audioLeadMs) }, heard);
    if (index < scenario.joinAt) continue;
    joinMs ??= channel.timeline.windowStartMs;
    for (const id of ['v', 'a']) yield { id, playlist: channel.play(pods, { id, joinMs }) };
    // Another replica has the new timeline, but not yet the new window.
    if (stale) yield { id: 'v', playlist: channel.play(pods, { joinMs, playlist: stale }) };
    stale = channel.windows.get('v');
    yield { placedBreaks: hls.placeViewerBreaks(channel.prepare(), channel.breaks(pods, joinMs), joinMs) };
  }
}

it('over any sliding window, a published sequence number keeps its URI, duration and discontinuity number', () => {
  fc.assert(
    fc.property(scenarios, (scenario) => {
      // Otherwise a discontinuity of the origin's own, next to a cut, may fall on different sides in two renditions.
      const cutsAreExact = scenario.dated && !scenario.outages && scenario.audioMs <= Math.min(...scenario.videoMs);
      const published = new Map();
      const expectKept = (key, value) => {
        if (!published.has(key)) published.set(key, value);
        else if (published.get(key) !== value) throw new Error(`${key} was ${published.get(key)}, and is now ${value}`);
      };
      for (const { id, playlist, placedBreaks = [] } of replay(scenario)) {
        if (playlist) expectKept(`target of ${id}`, playlist.targetSeconds);
        for (const segment of playlist?.segments ?? []) {
          expectKept(`${id} ${segment.sequence}`, `${segment.uri} ${segment.durationMs} ${segment.discontinuity}`);
          expectKept(`number of ${id} ${segment.uri}`, segment.sequence);
          // Renditions agree on each clip's discontinuity number, and tracking agrees with the playlist.
          const clip = /\/ads\/(.*)\//.exec(segment.uri)?.[1];
          if (clip && cutsAreExact) expectKept(`discontinuity of ${clip}`, segment.discontinuity);
          if (clip && id === 'v' && nameOf(segment).endsWith('.0')) expectKept(`start of ${clip}`, segment.sequence);
        }
        for (const { spanId, clips } of placedBreaks) {
          for (const { clipIndex, sequence } of clips) expectKept(`start of ${spanId}/${clipIndex}`, sequence);
        }
      }
    }),
    { seed: 8216, numRuns: 120 },
  );
});
