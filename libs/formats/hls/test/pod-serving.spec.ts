import fc from 'fast-check';
import * as hls from '#formats/hls';
import { ad, BASE, padded, profile, rows } from './origin';

const video = profile('video', { container: 'fmp4', segmentSeconds: 2 });
const audio = profile('audio', { container: 'fmp4', segmentSeconds: 2, video: undefined, audio: {} });
const profiles = [video, audio];

describe('pods', () => {
  const pod = padded([ad('A', 4000, profiles), ad('B', 1000, profiles)], profiles, 6000);

  it('pads any gap to the millisecond, with each clip’s media within half a frame', () => {
    fc.assert(
      fc.property(fc.integer({ min: 17, max: 200_000 }), (padToMs) => {
        const slate = hls.slateClips(padToMs, profiles);
        expect(hls.podDurationMs(slate)).toBe(padToMs);
        for (const { durationMs, segmentsMs } of slate) {
          expect(Math.abs(segmentsMs.video.reduce((a, b) => a + b) - durationMs)).toBeLessThan(16.68);
          expect(Math.max(...segmentsMs.video)).toBeLessThanOrEqual(2000);
        }
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('writes a manifest with separate audio, and an init section and discontinuity for each clip', () => {
    const main = hls.parsePlaylist(
      hls.renderPodMultivariant(profiles, ({ name }) => name),
      BASE,
    );
    expect(main.renditions.map(({ kind, attributes }) => [kind, attributes.CODECS])).toEqual([
      ['audio', undefined],
      ['variant', 'avc1.4d401f,mp4a.40.2'],
    ]);
    const media = hls.parsePlaylist(
      hls.renderPodPlaylist(pod, video, ({ clip, segment }) => `${clip.id}.${segment}`),
      BASE,
    );
    expect(rows(media)).toEqual(['0/0:A.0', '1/0:A.1', '2/1:B.0', '3/2:slate-1000.0']);
    expect(media).toMatchObject({ ended: true, durationMs: 6000 });
    expect(media.segments[2].map.tag).toContain('B.init');
  });

  it('gives pod.json its ads and slate by profile', () => {
    const timing = hls.buildPodTiming(pod, hls.slateClip(2000, profiles), profiles);
    expect(timing).toMatchObject({
      status: 'final',
      ads: [{ duration_ms: 4000 }, { duration_ms: 1000 }],
      slate: { duration_ms: 2000 },
    });
    expect(timing.ads[0].variants.audio).toEqual({
      segment_extension: 'mp4',
      segment_durations: { timescale: 1000, values: [2005, 2006] },
    });
  });

  it('keeps a media id out of its metadata key, except for progress', () => {
    const events = hls.buildMediaEvents('secret', 'b/0', 4000);
    const quartiles = events.filter(({ type }) => type !== 'progress');
    expect(quartiles.map(({ type, atMs }) => `${type}@${atMs}`).join()).toBe(
      'start@0,firstquartile@1000,midpoint@2000,thirdquartile@3000,complete@3900',
    );
    expect(events.map(({ key }) => key.length).sort()).toEqual([17, 17, 17, 17, 17, 37, 37, 37]);
    for (const { key, mediaId } of events) {
      expect(mediaId).toMatch(/^google_\d{30}$/);
      expect(mediaId.slice(0, key.length)).toBe(key);
    }
    const others = [hls.buildMediaEvents('secret', 'b/1', 4000), hls.buildMediaEvents('other', 'b/0', 4000)].flat();
    expect(new Set([...events, ...others].map(({ key }) => key)).size).toBe(24);
  });
});

describe('segment requests', () => {
  it('serve each packaged segment once and in order, whatever the caller’s segment length', () => {
    const int = (min, max) => fc.integer({ min, max });
    fc.assert(
      fc.property(
        fc.array(int(500, 31_000), { maxLength: 4 }),
        int(2000, 10_000),
        int(1000, 90_000),
        fc.boolean(),
        (adsMs, sd, lengthMs, open) => {
          const pod = adsMs.map((ms, index) => ad(`ad${index}`, ms, profiles));
          let atMs = 0;
          for (let number = 0; number * sd < lengthMs; number++) {
            const parts = hls.mapSegmentRequest(pod, video, { number, sd, pd: open ? undefined : lengthMs });
            expect(parts).not.toEqual([]);
            for (const { clip, segment, shiftMs } of parts) {
              expect(clip.segmentsMs.video.slice(0, segment).reduce((a, b) => a + b, shiftMs)).toBeCloseTo(atMs, 3);
              atMs += clip.segmentsMs.video[segment];
            }
          }
          expect(atMs).toBeGreaterThanOrEqual(lengthMs - 1000);
          expect(atMs).toBeLessThanOrEqual(lengthMs + 1200 + (open ? sd : 0));
        },
      ),
      { seed: 2, numRuns: 200 },
    );
  });

  it('use the offset (so) before the segment number, and have no segments past the pod duration (pd)', () => {
    const pod = [ad('A', 6000, profiles)];
    expect(hls.mapSegmentRequest(pod, video, { number: 0, so: 4000, sd: 2000, pd: 6000 })).toMatchObject([
      { segment: 2 },
    ]);
    expect(hls.mapSegmentRequest(pod, video, { number: 3, pd: 6000 })).toEqual([]);
  });

  it.each([{ number: -1 }, { sd: NaN }, { so: 1e12 }, { pd: 0 }, { sd: 500 }])('refuse %j', (fields) => {
    const request = { number: 0, pd: 30_000, ...fields };
    expect(() => hls.mapSegmentRequest([], video, request)).toThrow(
      expect.objectContaining({ code: 'SEGMENT_REQUEST_INVALID' }),
    );
  });
});

describe('auth-token', () => {
  // The key and the first signature are those that Google publishes as its example.
  const KEY = 'A7490591290583E4B93189DEE7E287C299FC686872ABC7ADC9F9F536443505F';
  const request = { network_code: '6062', custom_asset_key: 'iYdOkYZdQ1KFULXSN0Gi7g', pod_id: '5', pd: '180000' };
  const fields = { ...request, exp: 1489680000 };
  const verdict = (token, changes = {}, nowMs = 1489679999000) =>
    hls.verifyAuthToken(KEY, token, { ...request, ...changes }, nowMs);
  const signed = (changes = {}) => hls.signAuthToken(KEY, { ...fields, ...changes });

  it.each([
    ['empty', { scte35: '', cust_params: '' }, 'ea1081cc1ab83cacd1e64073fc19e64616b2571249232917dc9f539cafb4b94e'],
    ['omitted', { scte35: undefined }, '6a8c44c72e4718ff63ad2284edf2a8b9e319600b430349d31195c99b505858c9'],
  ])('signs and verifies the vector with %s optional fields', (_, optional, hmac) => {
    expect(signed(optional).split('~hmac=')[1]).toBe(hmac);
    expect(verdict(signed(optional))).toMatchObject({ valid: true });
    expect(verdict(encodeURIComponent(signed(optional)))).toMatchObject({ valid: true });
  });

  it('keeps the padding of a Base64 value, and accepts an event in place of the custom asset key', () => {
    expect(verdict(signed({ scte35: '/DA+AA==' })).fields.get('scte35')).toBe('/DA+AA==');
    expect(
      verdict(signed({ event: 'e', network_code: undefined, custom_asset_key: undefined }), { event: 'e' }).valid,
    ).toBe(true);
  });

  it.each([
    ['signature', () => verdict(signed().replace('pd=18', 'pd=19'))],
    ['expired', () => verdict(signed(), {}, 1489680000000)],
    ['malformed', () => verdict(signed({ exp: undefined }))],
    ['malformed', () => verdict(signed().slice(0, -2))],
    ['malformed', () => verdict('%E0%')],
    ['mismatch', () => verdict(signed(), { pod_id: '6' })],
    ['mismatch', () => verdict(signed(), { pod_id: undefined, ad_break_id: '5' })],
    ['mismatch', () => verdict(signed(), { custom_asset_key: 'other' })],
    ['mismatch', () => verdict(signed({ pd: undefined }))],
    ['mismatch', () => verdict(signed({ pod_id: undefined }))],
    ['mismatch', () => verdict(signed({ cust_params: 'a=1' }), { cust_params: 'a=2' })],
  ])('gives the reason %s (%#)', (reason, check) => {
    expect(check()).toMatchObject({ valid: false, reason });
  });

  it('refuses to sign a value that would add a field', () => {
    expect(() => signed({ cust_params: 'a~pd=1' })).toThrow('cust_params');
  });
});
