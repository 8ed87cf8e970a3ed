import fc from 'fast-check';
import {
  addTrackers,
  compileAd,
  compileTemplateMatcher,
  joinAd,
  linearOf,
  placeholderFor,
  splitAd,
  VAST_VERSIONS,
  vastDocument,
  writeVast,
} from '#formats/vast';
import { sampleVast } from '../../../../bench/sample-vast';
import { adOf, adsIn, EVERYTHING, mediaFile } from './documents';

const valuesFor = (template, ad) => compileTemplateMatcher(template)(ad);
const toBytes = (text) => Buffer.from(text).toString('latin1');
const [everything] = adsIn(EVERYTHING);

const piece = fc.oneof(
  fc.string({ maxLength: 4 }),
  fc.constantFrom(
    placeholderFor(0),
    placeholderFor(99),
    '\uffff',
    '\0',
    '\n',
    '\ud800',
    '\udc00',
    '😀',
    ']]',
    '>',
    '?',
    '$&',
    'x'.repeat(201),
  ),
);
const hostileText = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));

/** The full ad, with some of its strings, of any field, replaced. */
const hostileAd = fc
  .infiniteStream(fc.option(hostileText, { freq: 2 }))
  .map((texts) =>
    JSON.parse(JSON.stringify(everything), (key, value) =>
      typeof value === 'string' && key !== 'kind' ? (texts.next().value ?? value) : value,
    ),
  );

describe('an ad template', () => {
  it('is the same for two viewers of one creative, and holds nothing of either', () => {
    const [first, second] = ['viewer-one', 'viewer-two'].map((viewer) => splitAd(adsIn(sampleVast(viewer))[0]));
    expect(JSON.stringify(first.template)).toBe(JSON.stringify(second.template));
    expect(first.values.filter((value) => value.includes('viewer-one'))).toHaveLength(12);
    expect(linearOf(first.template).mediaFiles[0].url).toBe('https://cdn.example/boots/1080.mp4');
  });

  it('is the same when media URLs are signed, or extensions and verifications differ', () => {
    const template = (viewer) => {
      const xml = EVERYTHING.replace('Sweden', viewer)
        .replace('{"a":1}', viewer)
        .replace('a.mp4', `a.mp4?s=${viewer}`)
        .replace('id="all"', `id="${viewer}"`);
      return JSON.stringify(splitAd(adsIn(xml.replaceAll('t.example/', `t.example/${viewer}/`))[0]).template);
    };
    expect(template('one')).toBe(template('two'));
  });

  it('joins back to the original ad, through JSON that PostgreSQL can store, whatever the text', () => {
    fc.assert(
      fc.property(hostileAd, (ad) => {
        const { template, values } = splitAd(ad);
        const stored = JSON.stringify(template);
        expect(stored).not.toMatch(/\\u0000|\\ud[89a-f]/);
        expect(joinAd(JSON.parse(stored), values)).toEqual(ad);
      }),
      { seed: 5, numRuns: 150 },
    );
  });

  it("renders the same text as writeVast, with the caller's own placeholders too", () => {
    const sequences = fc.option(fc.nat(99), { nil: undefined });
    fc.assert(
      fc.property(
        hostileAd,
        fc.oneof(hostileText, fc.constant('a-plain.token')),
        fc.constantFrom(...VAST_VERSIONS),
        sequences,
        (ad, token, version, sequence) => {
          const { template, values } = splitAd(ad);
          const beacon = `https://b.example/]${placeholderFor(values.length)}>/${placeholderFor(values.length)}`;
          const tracked = addTrackers(template, {
            impressionUrls: [beacon],
            errorUrls: [beacon],
            tracking: [{ event: 'skip', url: beacon }],
          });
          const filled = [...values, token];
          const expected = writeVast([{ ...joinAd(tracked, filled), sequence }], version);
          expect(vastDocument([compileAd(tracked, version)(filled, sequence)], version)).toBe(expected);
          expect(vastDocument([compileAd(tracked, version, toBytes)(filled, sequence)], version)).toBe(
            toBytes(expected),
          );
        },
      ),
      { seed: 6, numRuns: 300 },
    );
  });

  it.each(['a]]>b', 'ends in ]]', 'é😀', 'nul\0', '<&"', ''])('escapes one odd URL, %j, among plain ones', (url) => {
    const [ad] = adsIn(sampleVast('viewer'));
    const { template, values } = splitAd({ ...ad, title: 'Café', impressions: [{ url }] });
    const rendered = vastDocument([compileAd(template, '4.2', toBytes)(values, ad.sequence)], '4.2');
    expect(rendered).toBe(toBytes(writeVast([joinAd(template, values)], '4.2')));
  });

  it("does not let an ad's own text pull in another value", () => {
    const { template, values } = splitAd({ ...adOf({ media: mediaFile() }), title: placeholderFor(0), id: 'secret' });
    expect(compileAd(template, '4.2')(values)).toContain('<AdTitle>0</AdTitle>');
  });

  it('finds the values for a known template exactly when they join back to the ad', () => {
    const { template } = splitAd(everything);
    expect(valuesFor(template, everything)).toEqual(splitAd(everything).values);
    expect(valuesFor(template, { ...everything, title: 'Another' })).toBeUndefined();
    expect(valuesFor(template, { ...everything, impressions: [] })).toBeUndefined();
    expect(valuesFor(splitAd({ title: 'a' }).template, { title: 'a', description: 'more' })).toBeUndefined();
    fc.assert(
      fc.property(hostileAd, hostileAd, (first, second) => {
        const known = splitAd(first).template;
        expect(joinAd(known, valuesFor(known, first))).toEqual(first);
        const values = valuesFor(known, second);
        expect(values ? joinAd(known, values) : second).toEqual(second);
      }),
      { seed: 9, numRuns: 100 },
    );
  });

  it('refuses too few values', () => {
    expect(() => compileAd(splitAd(everything).template, '4.2')([])).toThrow(/placeholder \d+, but only 0 values/);
  });
});
