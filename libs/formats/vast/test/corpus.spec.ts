import {
  compileAd,
  durationMsOf,
  formatTimeOffset,
  readVast,
  readVmap,
  splitAd,
  VAST_VERSIONS,
  vastDocument,
  writeVast,
  writeVmap,
} from '#formats/vast';
import { peerAds, peerVmap } from '../../../../test/peers';
import { corpusFiles, readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';
import { vastSchemaErrors } from '../../../../test/support/xsd';

const VAST_1 = 'the document is VAST 1.0; versions 2.0 to 4.3 are supported';
const NO_CREATIVES = 'the ad has no creatives';

/**
 * What each file should give, by the first pattern that fits its name: each ad's seconds or kind, and then each fault.
 */
const EXPECTED_VAST = [
  [/\/vast1/, VAST_1],
  [/wrapper-a\./, 'wrapper wrapper'],
  [/wrapper-.*multiple-ads/, 'wrapper wrapper wrapper wrapper'],
  [/[-_]wrapper|\/Wrapper_Tag|Viewable_Impression/, 'wrapper'],
  [/no-ad|empty-self-closed|mobile-error/, ''],
  [/no-creative|special-chars|creative-extensions/, NO_CREATIVES],
  [/dailymotion-vpaid/, 'the linear creative has no Duration'],
  [/duration-undefined/, 'the Duration "undefined" is not a time such as 00:00:30'],
  [/vast2Nonlinear/, Array(10).fill('overlay').join(' ')],
  [/Non-Linear|NonLinear_VAST|inline_nonlinear/, 'overlay'],
  [/iab\/[34]|spotx/, '16'],
  [/vast2VPAID/, '1'],
  [/VAST2vpaid|aps|nexage|bom|omid|prebid-server|adaptv/, '15'],
  [/iab\/1-2/, '30'],
  [/gam-preroll/, '10'],
  [/liverail/, '11'],
  [/mobile-inline|openx/, '96'],
  [/out-of-sequence/, '30 10'],
  [/dailymotion-sample/, '90.123 30'],
  [/freewheel-pod/, '3 30 15 3'],
  [/test-adserver/, '10 15'],
  [/with-bumper/, '3 10 3'],
];

const EXPECTED_VMAP = {
  'amzn-gam-optimized-pod-bumpers': 'start start 00:00:15.000 00:00:15.000 00:00:15.000 end end',
  'amzn-gam-postroll-bumper': 'end end',
  'amzn-gam-pre-mid-post': 'start 00:00:15.000 end',
  'amzn-gam-standard-pod': 'start 00:00:15.000 00:00:15.000 00:00:15.000 end',
  'amzn-videoplaza-pod-tracking': 'start',
  'dailymotion-correct': 'start 00:10:23.125 end',
  'dailymotion-incorrect': 'the root element is <WRONG>, not <VMAP>',
  'dailymotion-with-extension': 'start',
  'eyevinn-empty-vast': 'start',
  'eyevinn-inline-pods': 'start 00:05:00.000 00:07:00.000',
  'eyevinn-no-breaks': '',
  'media3-pre-mid-post': 'start 00:00:06.000 end',
  'media3-two-midrolls': '00:00:10.000 00:00:20.000',
};

function orMessage(read) {
  try {
    return read().join(' ');
  } catch (error) {
    return error.message;
  }
}

const inlineAds = (xml) => readVast(xml).entries.flatMap(({ ad, wrapper }) => (wrapper ? [] : [ad]));

/**
 * Returns what the peer library sees in the inline ads. Trackers are compared by URL, since their events are renamed
 * between versions.
 */
function peerView(xml) {
  const urls = (list = []) => list.map((each) => each.url ?? each).filter((url) => typeof url === 'string' && url);
  return peerAds(xml)
    .filter((ad) => !ad.nextWrapperURL)
    .sort((a, b) => (a.sequence ?? 1e9) - (b.sequence ?? 1e9))
    .map((ad) => {
      const linears = ad.creatives.filter(({ type }) => type === 'linear');
      const variations = ad.creatives.flatMap((creative) => creative.variations ?? []);
      return {
        id: ad.id,
        impressions: urls(ad.impressionURLTemplates),
        errors: urls(ad.errorURLTemplates),
        durations: linears.map(({ duration }) => duration),
        skips: linears.map(({ skipDelay }) => skipDelay),
        media: linears.flatMap(({ mediaFiles }) =>
          mediaFiles.map(({ fileURL, mimeType, width, height, bitrate }) => [
            fileURL,
            mimeType,
            width,
            height,
            bitrate,
          ]),
        ),
        clicks: linears.flatMap((each) =>
          urls([each.videoClickThroughURLTemplate ?? '', ...each.videoClickTrackingURLTemplates]),
        ),
        variations: variations.length,
        verifications: ad.adVerifications.map(({ resource }) => resource),
        trackers: [...ad.creatives, ...variations]
          .flatMap(({ trackingEvents = {} }) =>
            Object.entries(trackingEvents).flatMap(([event, list]) => (PRIVATE_EVENT.test(event) ? [] : urls(list))),
          )
          .sort(),
      };
    });
}

/** Events of no VAST version. They go in an extension, where the peer does not look. */
const PRIVATE_EVENT = /^(linearChange|stopped)$/;

/** The schemas allow an extension neither bare text nor, from 4.0, attributes other than `type`. We pass both on. */
const isAboutForeignExtension = (error) =>
  /Element '(\{[^}]*\})?(Creative)?Extension'(, attribute '|: Character content)/.test(error);

describeWithCorpus('the public samples', () => {
  const vastFiles = corpusFiles('vast').filter((name) => name.endsWith('.xml'));
  const withAds = vastFiles.filter((name) => !name.includes('/vast1') && inlineAds(readCorpus(name)).length > 0);

  it.each(vastFiles)('reads %s, or names its fault', (name) => {
    const outcome = orMessage(() => {
      const { entries, faults } = readVast(readCorpus(name));
      const ads = entries.map(({ ad, wrapper }) => (wrapper ? 'wrapper' : durationMsOf(ad) / 1000 || 'overlay'));
      return [...ads, ...faults.map(({ message }) => message)];
    });
    expect(outcome).toBe(EXPECTED_VAST.find(([pattern]) => pattern.test(name))[1]);
  });

  it.each(withAds)('writes %s so that @dailymotion/vast-client finds the same in it', (name) => {
    const expected = peerView(readCorpus(name).toString());
    expect(expected).not.toEqual([]);
    expect(peerView(writeVast(inlineAds(readCorpus(name)), '4.2'))).toEqual(expected);
  });

  it.each(VAST_VERSIONS)('writes them all as valid VAST %s, and the same from templates', async (version) => {
    const pods = withAds.map((name) => inlineAds(readCorpus(name)));
    const documents = pods.map((ads) => writeVast(ads, version));
    const errors = await vastSchemaErrors(documents, version);
    expect(errors.filter((error) => !isAboutForeignExtension(error))).toEqual([]);

    const render = (ad) => {
      const { template, values } = splitAd(ad);
      return compileAd(template, version)(values, ad.sequence);
    };
    expect(pods.map((ads) => vastDocument(ads.map(render), version))).toEqual(documents);
  });

  it.each(corpusFiles('vmap'))('reads the breaks of %s, or names its fault', (name) => {
    const outcome = orMessage(() =>
      readVmap(readCorpus(name)).breaks.map(({ timeOffset }) => formatTimeOffset(timeOffset)),
    );
    expect(outcome).toBe(EXPECTED_VMAP[name.slice('vmap/'.length, -'.xml'.length)]);
  });

  it.each(corpusFiles('vmap').filter((name) => !/incorrect|no-breaks/.test(name)))(
    'writes %s so that @dailymotion/vmap finds the same in it',
    (name) => {
      const view = (xml) =>
        peerVmap(xml).adBreaks.map(({ breakId, breakType, adSource, trackingEvents, extensions }) => ({
          ...{ breakId, breakType, trackingEvents },
          tag: adSource.adTagURI?.uri,
          ads: adSource.vastAdData && peerView(adSource.vastAdData.toString()),
          extensions: extensions.map(({ attributes, children }) => [attributes, Object.keys(children)]),
        }));
      expect(view(writeVmap(readVmap(readCorpus(name))))).toEqual(view(readCorpus(name).toString()));
    },
  );
});
