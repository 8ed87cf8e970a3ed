import { infillionFormatOf, linearOf, playableAd, VAST_VERSIONS, writeVast } from '#formats/vast';
import { adOf, adsIn, mediaFile, verification } from './documents';

const vpaid = mediaFile('application/javascript', 'apiFramework="VPAID"');
const typesFor = (ad, player) => linearOf(playableAd(ad, player).ad).mediaFiles.map(({ type }) => type);
const companions = (framework, required = 'none') =>
  `<Creative><CompanionAds required="${required}"><Companion width="1" height="1" apiFramework="${framework}">
    <StaticResource creativeType="application/json">data:application/json;base64,e30 K</StaticResource>
  </Companion></CompanionAds></Creative>`;

describe('playableAd', () => {
  const mixed = adOf({
    media: mediaFile() + mediaFile('application/x-mpegURL') + vpaid + mediaFile('application/x-shockwave-flash'),
  });

  it.each([
    [{}, ['video/mp4', 'application/x-mpegURL']],
    [{ mediaTypes: ['Video/MP4; codecs="avc1"'] }, ['video/mp4']],
    [{ mediaTypes: ['application/vnd.apple.mpegurl'] }, ['application/x-mpegURL']],
    [{ mediaTypes: ['video/*', 'application/javascript'] }, ['video/mp4']],
    [{ mediaTypes: ['video/mp4'], apiFrameworks: ['vpaid'] }, ['video/mp4', 'application/javascript']],
    [
      { mediaTypes: ['application/x-shockwave-flash'], apiFrameworks: [2] },
      ['application/javascript', 'application/x-shockwave-flash'],
    ],
  ])('leaves the files that %j can play', (player, expected) => {
    expect(typesFor(mixed, player)).toEqual(expected);
  });

  it('refuses with a reason when no file remains', () => {
    expect(playableAd(adOf({ media: vpaid }), { apiFrameworks: ['SIMID'] })).toEqual({
      playable: false,
      code: 403,
      reason: 'the player supports none of the media files: application/javascript (VPAID)',
    });
  });

  it('keeps SIMID and MRAID only when they are declared, and Open Measurement always', () => {
    const media = `${mediaFile()}<InteractiveCreativeFile apiFramework="SIMID">https://cdn.example/s.html</InteractiveCreativeFile>`;
    const ad = adOf({ media, creatives: companions('MRAID2'), body: verification('v') });
    const frameworks = (apiFrameworks) =>
      writeVast([playableAd(ad, { apiFrameworks }).ad], '4.2').match(/SIMID|MRAID|omid/g);
    expect([[], [8], ['simid', 'Mraid']].map(frameworks)).toEqual([
      ['omid'],
      ['omid', 'SIMID'],
      ['omid', 'SIMID', 'MRAID'],
    ]);
  });

  it('refuses an ad whose required companion cannot run', () => {
    expect(playableAd(adOf({ creatives: companions('MRAID', 'all') }), {})).toMatchObject({
      playable: false,
      code: 602,
    });
  });

  it.each(VAST_VERSIONS)("passes on what Infillion's renderer needs in VAST %s", (version) => {
    const ad = adOf({
      adSystem: 'trueX',
      body: '<Description>get.example/config?a=1&amp;b=2</Description>',
      linear: '<AdParameters><![CDATA[{"user_id":"<1>"}]]></AdParameters>',
      media: mediaFile('video/mp4', 'apiFramework="truex"'),
      creatives: companions('truex'),
    });
    const needed = (each) => [
      each.adSystem,
      each.description,
      linearOf(each).adParameters,
      linearOf(each).mediaFiles,
      each.creatives[1].companionAds.companions,
    ];
    expect(needed(adsIn(writeVast([playableAd(ad, { mediaTypes: ['video/mp4'] }).ad], version))[0])).toEqual(
      needed(ad),
    );
  });

  it.each([
    ['TrueX', { adSystem: 'trueX' }],
    ['IDVx', { adSystem: 'IDVx' }],
    ['a resold ad with its companion', { creatives: companions('truex') }],
    ['a resold ad with its media file', { media: mediaFile('video/mp4', 'apiFramework="truex"') }],
  ])("refuses the placeholder of %s to a player that lists frameworks, but not Infillion's", (_, options) => {
    const isPlayableWith = (apiFrameworks) => playableAd(adOf(options), { apiFrameworks }).playable;
    expect(isPlayableWith(['omid'])).toBe(false);
    expect(isPlayableWith([7])).toBe(false);
    expect(isPlayableWith(['omid', 'TrueX'])).toBe(true);
    expect(isPlayableWith(undefined)).toBe(true);
  });

  it('recognises TrueX and IDVx in any case', () => {
    expect(['TRUEX', 'IDVx', 'truex-like'].map((adSystem) => infillionFormatOf(adOf({ adSystem })))).toEqual([
      'truex',
      'idvx',
      undefined,
    ]);
  });
});
