import fc from 'fast-check';
import { compileUrl, expandMacros, macrosFor, overrideQuery } from '#formats/vast';

const context = { nowMs: Date.UTC(2030, 0, 2, 3, 4, 5, 6), random: 0.5 };

describe('macros', () => {
  it('replaces every occurrence, and encodes each value once however many URLs it serves', () => {
    const macros = macrosFor({ ...context, adPlayheadMs: 7250, errorCode: 303 });
    const urls = ['/a?x=[CACHEBUSTING]&y=[CACHEBUSTING]&p=[ADPLAYHEAD]&e=[ERRORCODE]', '/b?p=[ADPLAYHEAD]'];
    expect(urls.map((url) => expandMacros(url, macros))).toEqual([
      '/a?x=55000000&y=55000000&p=00%3A00%3A07.250&e=303',
      '/b?p=00%3A00%3A07.250',
    ]);
  });

  it.each([
    ['[TIMESTAMP]', {}, '2030-01-02T03%3A04%3A05.006Z'],
    [
      '[BREAKMAXDURATION],[session.avail_duration_secs],[session.avail_duration_ms]',
      { breakDurationMs: 30_900 },
      '30,30,30900',
    ],
    [
      '[session.id]/[session.client_ip]/[avail.index]/[avail.random]',
      { sessionId: 's', ip: '2001:db8::', breakIndex: 0 },
      's/2001%3Adb8%3A%3A/0/5000000000',
    ],
    ['[scte.event_id]/[scte.segmentation_upid]', { cue: { eventId: 7, segmentationUpid: 'a b' } }, '7/a%20b'],
    ['[player_params.Team]/[team]', { params: { TEAM: 'a&b' } }, 'a%26b/a%26b'],
    ['[MEDIAMIME]', { mediaTypes: ['video/mp4', 'video/webm'] }, 'video%2Fmp4,video%2Fwebm'],
    ['[REGULATIONS]/[LIMITADTRACKING]', { coppa: true, gdprApplies: true, limitAdTracking: false }, 'coppa,gdpr/0'],
    [
      '${GDPR}/${GDPR_CONSENT_755}/${GPP_SID}',
      { gdprApplies: true, gdprConsent: 'CP', gppSectionIds: [2, 7] },
      '1/CP/2,7',
    ],
    ['[SPONSOR]/%%sponsor%%/%5BSPONSOR%5D', { named: { sponsor: 'x' }, params: { sponsor: 'y' } }, 'x/x/x'],
    ['[BREAKMAXADS]', { named: { BREAKMAXADS: 2 }, maxAds: 9 }, '2'],
    ['[IFA]/[player_params.x]/[scte.event_id]/${GDPR_CONSENT_1}', {}, '-1///'],
    ['[IFA]', { params: { ifa: 'withheld' } }, '-1'],
    ['[LATLONG]/[player_params.latlong]/%%NPA%%', { params: { latlong: '1,2' }, isRestricted: true }, '-1//1'],
    ['[PLAYERSIZE]', { params: { playersize: '640' }, playerWidth: 1920, playerHeight: 1080 }, '640'],
    ['[BREAKMAXDURATION]', { breakDurationMs: 119_880, toleranceMs: 500 }, '120'],
    ['[BREAKMAXDURATION]', { breakDurationMs: 29_970, toleranceMs: 0 }, '29'],
    ['[BREAKMAXDURATION]', { breakDurationMs: 30_000, toleranceMs: 5_000 }, '30'],
    ['[BREAKMAXADLENGTH]', { breakDurationMs: 10_000, maxAdDurationMs: 15_000 }, '10'],
    [
      '[scte.segmentation_upid.assetId]/[scte.segmentation_upid.cueData.key]/[scte.segmentation_upid.cueData.value]',
      { cue: { upidPrivateData: '{"assetId":"a1","cueData":{"key":"pb","value":{}}}' } },
      'a1/pb/',
    ],
    [
      '//[2001:db8::1]/?a[b]=[VENDOR_MACRO]&[constructor]',
      { params: {} },
      '//[2001:db8::1]/?a[b]=[VENDOR_MACRO]&[constructor]',
    ],
    ['[a]', { named: { a: '[b]$&\ud800', b: 'no' } }, '%5Bb%5D%24%26%EF%BF%BD'],
  ])('expands %s', (url, known, expected) => {
    expect(expandMacros(url, macrosFor({ ...context, ...known }))).toBe(expected);
  });

  it.each([
    ['/a', '/a?k=a%3Db'],
    ['/a?', '/a?k=a%3Db'],
    ['/a?x=%7e+&k=1&kk&k=2#f?k=3', '/a?x=%7e+&k=a%3Db&kk#f?k=3'],
  ])('overrides a query parameter of %s', (url, expected) => {
    expect(overrideQuery(url, { k: 'a=b', unset: undefined })).toBe(expected);
  });

  it('keeps any values inside the path, even for a server that decodes it first', () => {
    const expand = compileUrl('https://ads.example/x/../tag/[A]/.[B]/[A][B]/vast?a=[A]');
    const text = fc
      .array(fc.constantFrom('.', '..', '/', '\\', '%2e', 'a'), { maxLength: 4 })
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(text, text, (A, B) => {
        const { pathname, searchParams } = new URL(expand({ A, B }));
        expect(pathname).toMatch(/^\/tag\/[^/]*\/[^/]*\/[^/]*\/vast$/);
        expect(decodeURIComponent(pathname).split(/[/\\]/)).not.toContain('..');
        expect(searchParams.get('a')).toBe(A);
      }),
      { seed: 7, numRuns: 500 },
    );
  });

  it('delivers any value to the server as it was given', () => {
    const expand = compileUrl('https://ads.example/?m=[M]&o=[M]&fixed=1');
    const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.constant('[M]'));
    fc.assert(
      fc.property(text, text, (m, o) => {
        expect([...new URL(expand({ M: m }, { o })).searchParams]).toEqual([
          ['m', m],
          ['o', o],
          ['fixed', '1'],
        ]);
      }),
      { seed: 7 },
    );
  });
});
