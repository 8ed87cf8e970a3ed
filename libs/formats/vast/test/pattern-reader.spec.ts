import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { createPatternReader, readVast } from '#formats/vast';
import { corpusFiles, readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';
import { EVERYTHING, inline, vast, wrapper } from './documents';

function outcomeOf(read, bytes, options) {
  try {
    return read(bytes, options);
  } catch ({ code, message }) {
    return { code, message };
  }
}

/** Reads the answers in turn with one reader, each of which must give just what `readVast` does. */
function readAll(answers, options) {
  const read = createPatternReader();
  return answers.map((answer) => {
    const bytes = Buffer.from(answer);
    const outcome = outcomeOf(read, bytes, options);
    expect(outcome).toStrictEqual(outcomeOf(readVast, bytes, options));
    return outcome;
  });
}

/** Whether both answers were built from one pattern. Only such answers share their inner objects. */
const shareOnePattern = (a, b) => a.entries[0].ad.categories === b.entries[0].ad.categories;

const impression = (text) => `<Impression>${text}</Impression>`;
const adWith = (body) => vast(inline('a', { body }));
const VIEWERS = ['1', '22', '333'];

describe('answers that differ only in their trackers', () => {
  it.each([
    ['in CDATA', (viewer) => adWith(impression(`<![CDATA[https://t.example/?v=${viewer}&cb=[CACHEBUSTING]]]>`))],
    ['between blanks', (viewer) => adWith(impression(`\r\n <![CDATA[ https://t.example/${viewer} ]]>\r\n`))],
    ['as escaped text', (viewer) => adWith(impression(`https://t.example/?a=1&amp;v=${viewer}&copy=2`))],
    ['in a wrapper', (viewer) => vast(wrapper('w', `https://next.example/${viewer}`))],
    ['beside other scripts', (viewer) => `\uFEFF${adWith(`<Advertiser>Café 😀</Advertiser>${impression(viewer)}`)}`],
  ])('are matched against a pattern instead of parsed, with URLs %s', (_name, answerFor) => {
    const [, second, third] = readAll(VIEWERS.map(answerFor));
    expect(shareOnePattern(second, third)).toBe(true);
    expect(second).not.toEqual(third);
  });

  it('each have ads of their own, to be put in a pod', () => {
    const [, second, third] = readAll(Array(3).fill(adWith('')));
    expect(shareOnePattern(second, third)).toBe(true);
    expect(second.entries[0].ad).not.toBe(third.entries[0].ad);
  });

  it('are told apart when several sets of ads take turns', () => {
    const answers = VIEWERS.flatMap((viewer) => ['a', 'b'].map((id) => vast(inline(id, { body: impression(viewer) }))));
    const outcomes = readAll(answers);
    expect(shareOnePattern(outcomes[2], outcomes[4])).toBe(true);
    expect(shareOnePattern(outcomes[3], outcomes[5])).toBe(true);
  });

  it('are each read in their own charset', () => {
    const [read, bytes] = [createPatternReader(), Buffer.from(adWith('<Advertiser>é</Advertiser>'), 'latin1')];
    const advertiserIn = (charset) => read(bytes, { charset }).entries[0].ad.advertiser;
    expect(['iso-8859-1', 'windows-1251'].map(advertiserIn)).toEqual(['é', 'й']);
  });
});

const verifier = (url) =>
  `<Verification vendor="v"><TrackingEvents><Tracking event="e">${url}</Tracking></TrackingEvents></Verification>`;

it.each([
  ['in an extension', (viewer) => adWith(`<Extensions><Extension>${impression(viewer)}</Extension></Extensions>`)],
  ['in a comment', (viewer) => adWith(`<!-- ${impression(viewer)} -->`)],
  ['in the text of another element', (viewer) => adWith(`<Advertiser><![CDATA[${impression(viewer)}]]></Advertiser>`)],
  [
    'in verifications that may be alike',
    (viewer) => adWith(`<AdVerifications>${verifier(viewer)}${verifier('22')}</AdVerifications>`),
  ],
  ['in gzip that left it legible', (viewer) => gzipSync(adWith(impression(viewer)), { level: 0 })],
])('parses an answer whose tracker is %s', (_name, answerFor) => {
  const [, second, third] = readAll(VIEWERS.map(answerFor));
  expect(shareOnePattern(second, third)).toBe(false);
});

it('gives the same result as readVast, whatever text replaces a URL', () => {
  const fragment = fc.constantFrom(
    ...'a1/?= \n"\'<>#]é\0',
    '&amp;',
    '&#32;',
    '&lt;',
    ']]>',
    '<![CDATA[',
    '<!--',
    '-->',
  );
  const text = fc.array(fragment, { maxLength: 4 }).map((fragments) => fragments.join(''));
  const trackers = `${impression('https://t.example/1')}<Error><![CDATA[https://t.example/2]]></Error>`;
  fc.assert(
    fc.property(fc.constantFrom(EVERYTHING, adWith(trackers)), fc.nat(), fc.array(text), (document, pick, texts) => {
      const urls = [...document.matchAll(/https:[^<\]"]+/g)];
      const { 0: url, index } = urls[pick % urls.length];
      readAll([document, ...texts.map((each) => document.slice(0, index) + each + document.slice(index + url.length))]);
    }),
    { seed: 11, numRuns: 200 },
  );
});

describeWithCorpus('the public samples', () => {
  it('read the same for each viewer, and most without being parsed', () => {
    const outcomes = corpusFiles('vast').map((name) => {
      const text = readCorpus(name).toString('latin1');
      const answerFor = (viewer) => text.replace(/(?<=<(?:Impression|Tracking)\b[^>]*>[^/>]*\/\/)/g, `v${viewer}.`);
      return readAll(VIEWERS.map((viewer) => Buffer.from(answerFor(viewer), 'latin1')));
    });
    const withAds = outcomes.filter(([first]) => first.entries?.length > 0);
    const matched = withAds.filter(([, second, third]) => shareOnePattern(second, third));
    expect(matched.length).toBeGreaterThan(withAds.length / 2);
  });
});
