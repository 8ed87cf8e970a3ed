import fc from 'fast-check';
import {
  addTrackers,
  advertiserOf,
  categoriesOf,
  creativeKeyOf,
  durationMsOf,
  linearAd,
  linearOf,
  parseVastVersion,
  priceOf,
  readVast,
  readVmap,
  VAST_VERSIONS,
  VastError,
  writeVast,
  writeVmap,
} from '#formats/vast';
import { child, children, descendants, parseXml } from '#formats/xml';
import { describeWithCorpus } from '../../../../test/support/describe-if';
import { vastSchemaErrors } from '../../../../test/support/xsd';
import { adOf, adsIn, EVERYTHING, inline, mediaFile, vast, verification } from './documents';

const bare = linearAd({
  adSystem: '',
  title: '',
  linear: { durationMs: 1000, mediaFiles: [{ url: 'https://cdn.example/a.m3u8', type: 'application/x-mpegURL' }] },
});

describe('readVast', () => {
  it('joins text and CDATA, trims, and writes the URL back well-formed', () => {
    const ad = adOf({
      media: mediaFile('video/mp4', '', '\n  <![CDATA[https://cdn.example/a?a=1&b=2]]>&c=]]&gt;  \n'),
    });
    expect(linearOf(ad).mediaFiles[0].url).toBe('https://cdn.example/a?a=1&b=2&c=]]>');
    expect(linearOf(adsIn(writeVast([ad], '4.2'))[0]).mediaFiles).toEqual(linearOf(ad).mediaFiles);
  });

  it('sorts the pod by number and puts a stand-alone ad after it', () => {
    const ads = adsIn(vast(inline('ten', { sequence: 10 }) + inline('spare') + inline('two', { sequence: 2 })));
    expect(ads.map(({ id, sequence }) => [id, sequence])).toEqual([
      ['two', 2],
      ['ten', 10],
      ['spare', undefined],
    ]);
  });

  it('drops and reports an ad without creatives, and keeps its neighbours', () => {
    const empty = '<Ad id="empty"><InLine><Error>https://t.example/e</Error><Creatives/></InLine></Ad>';
    const { entries, faults } = readVast(vast(inline('a') + empty + inline('b', { linear: '<AdParameters/>' })));
    expect(entries.map(({ ad }) => ad.id)).toEqual(['a', 'b']);
    expect(faults).toEqual([
      {
        kind: 'bad-ad',
        code: 101,
        adId: 'empty',
        message: 'the ad has no creatives',
        errorUrls: ['https://t.example/e'],
      },
    ]);
  });

  it.each([
    ['00:00:30', 30_000],
    [' 00:00:30.03 ', 30_030],
    ['0:01:05,5', 65_500],
    ['01:30', 90_000],
    ['15', 15_000],
    ['00:00:00', 0],
  ])('reads the duration "%s"', (duration, expected) => expect(durationMsOf(adOf({ duration }))).toBe(expected));

  it.each([
    [inline('a', { duration: '-1' }), 101, /Duration "-1"/],
    [inline('a', { duration: '24:00:00' }), 101, /Duration "24:00:00"/],
    [inline('a', { media: mediaFile('video/mp4', '', ' ') }), 403, /no MediaFile/],
    [inline('a', { body: '<Impression/>'.repeat(2000) }), 101, /more than 2000 elements/],
    [inline('a', { creatives: '<Creative/>'.repeat(20) }), 101, /more than 20 creatives/],
    [
      inline('a', { creatives: `<Creative><CompanionAds>${'<Companion/>'.repeat(51)}</CompanionAds></Creative>` }),
      101,
      /more than 50 companions/,
    ],
    ['<Ad/>', 101, /neither InLine nor Wrapper/],
    ['<Ad><Wrapper/></Ad>', 300, /no VASTAdTagURI/],
  ])('names the fault of a bad ad (case %#)', (ad, code, message) => {
    expect(readVast(vast(ad))).toMatchObject({
      entries: [],
      faults: [{ code, message: expect.stringMatching(message) }],
    });
  });

  it.each([
    ['<VideoAdServingTemplate/>', 'VAST_UNSUPPORTED_VERSION', /VAST 1.0/],
    [vast('', '5.0'), 'VAST_UNSUPPORTED_VERSION', /VAST 5/],
    ['<vmap:VMAP/>', 'VAST_WRONG_ROOT', /<VMAP>, not <VAST>/],
    ['<VAST><Ad>', 'VAST_BAD_XML', /truncated/],
    [vast(' '.repeat(2 * 1024 * 1024)), 'VAST_BAD_XML', /larger than/],
  ])('names the fault of a bad document (case %#)', (xml, code, message) => {
    expect(() => readVast(xml)).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
  });

  it('reads 200 ads at most, and says so', () => {
    const { entries, faults } = readVast(vast(inline('a').repeat(201)));
    expect(entries).toHaveLength(200);
    expect(faults.map(({ kind }) => kind)).toEqual(['too-many-ads']);
  });

  it('infers a missing media type, and ignores attributes that make no sense', () => {
    const ad = adOf({
      media: '<MediaFile width="wide" bitrate="799.6" delivery="Streaming">https://cdn.example/a.M3U8?x=1</MediaFile>',
    });
    expect(linearOf(ad).mediaFiles).toEqual([
      { url: 'https://cdn.example/a.M3U8?x=1', type: 'application/x-mpegURL', bitrateKbps: 800, delivery: 'streaming' },
    ]);
  });

  it('counts once a verification that is sent in both places', () => {
    const body = `${verification('v')}<Extensions><Extension type="AdVerifications">${verification('v')}</Extension></Extensions>`;
    expect(adOf({ body })).toMatchObject({ verifications: [{ vendor: 'v' }], extensions: [] });
  });

  it('gives only typed errors, or ads that can be written, for damaged documents', () => {
    const vmap = writeVmap({
      breaks: [
        { timeOffset: { kind: 'start' }, repeatAfterMs: 1000, source: { kind: 'vast', xml: vast(inline('a')) } },
      ],
    });
    const insert = fc.oneof(
      fc.string({ maxLength: 3 }),
      fc.constantFrom('', '', '9'.repeat(30), '<Ad/>', '<![CDATA[', '\0', '&#xFFFF;'),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), insert), { minLength: 1, maxLength: 3 });
    const outcomes = { read: 0, refused: 0 };
    fc.assert(
      fc.property(fc.boolean(), edits, fc.constantFrom(...VAST_VERSIONS), (isVast, changes, version) => {
        const damaged = changes.reduce(
          (xml, [at, length, text]) => xml.slice(0, at % xml.length) + text + xml.slice((at % xml.length) + length),
          isVast ? EVERYTHING : vmap,
        );
        let read;
        try {
          read = isVast ? adsIn(Buffer.from(damaged)) : readVmap(Buffer.from(damaged));
        } catch (error) {
          outcomes.refused++;
          return error instanceof VastError;
        }
        outcomes.read++;
        return isVast
          ? adsIn(writeVast(read, version)).length === read.length
          : readVmap(writeVmap(read)).breaks.length === read.breaks.length;
      }),
      { seed: 4, numRuns: 3000 },
    );
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(100);
  });
});

describe('writeVast', () => {
  const [everything] = adsIn(EVERYTHING);

  it('keeps every element, attribute and text of a 4.2 ad', () => {
    const facts = (element) => [
      `${element.name}=${element.text.trim()}`,
      ...Object.entries(element.attributes).map(([name, value]) => `${element.name}@${name}=${value.toLowerCase()}`),
      ...element.children.flatMap(facts),
    ];
    const written = writeVast([JSON.parse(JSON.stringify(everything))], '4.2');
    const expected = facts(parseXml(EVERYTHING.replace('scalable="1"', 'scalable="true"')));
    expect(new Set(facts(parseXml(written).children[0]))).toEqual(new Set(expected.slice(2)));
    expect(adsIn(written)).toEqual([everything]);
  });

  it.each(VAST_VERSIONS)('places verifications where a %s player looks for them', (version) => {
    const written = writeVast([everything], version);
    const [{ parent }] = descendants(parseXml(written), 'AdVerifications');
    expect({ name: parent.name, type: parent.attributes.type }).toEqual(
      version >= '4.1' ? { name: 'InLine', type: undefined } : { name: 'Extension', type: 'AdVerifications' },
    );
    expect(adsIn(written)[0].verifications).toEqual(everything.verifications);
  });

  it('renames events for the version, and moves to an extension the trackers that it has no place for', () => {
    const inlineAd = child(child(parseXml(writeVast([everything], '2.0')), 'Ad'), 'InLine');
    const events = (element) => descendants(element, 'Tracking').map(({ attributes }) => attributes.event);
    const overflow = descendants(inlineAd, 'Extension').find(
      ({ attributes }) => attributes.type === 'AdditionalTrackers',
    );
    expect(events(descendants(inlineAd, 'Linear')[0])).toEqual(['start', 'fullscreen']);
    expect(events(overflow)).toEqual(['progress', 'loaded']);
    const errorUrls = (element) => children(element, 'Error').map(({ text }) => text);
    expect(errorUrls(inlineAd)).toEqual(['https://t.example/e1']);
    expect(errorUrls(overflow)).toEqual(['https://t.example/e2']);
  });

  it('passes on unknown extensions with their attributes, text and prefixes', () => {
    const ad = adOf({
      body: '<Extensions><Extension type="w" index="0">a&b</Extension><Extension><x:y z="1"/></Extension></Extensions>',
    });
    expect(writeVast([ad], '4.2')).toContain(
      '<Extension type="w" index="0"><![CDATA[a&b]]></Extension><Extension><x:y z="1" xmlns:x="urn:undeclared:x"/></Extension>',
    );
  });

  it('keeps outside text as text', () => {
    const text = '"/><Ad>&]]></Ad>';
    const ad = addTrackers({ ...bare, id: text, title: `${text}\0` }, { impressionUrls: [text] });
    expect(adsIn(writeVast([ad], '3.0'))).toMatchObject([{ id: text, title: text, impressions: [{ url: text }] }]);
  });

  it('writes the error URL only when there is no ad', () => {
    expect(readVast(writeVast([], '4.2', 'https://t.example/e?a&b')).errorUrls).toEqual(['https://t.example/e?a&b']);
    expect(readVast(writeVast([bare], '4.2', 'https://t.example/e')).errorUrls).toEqual([]);
  });

  it('knows which version to write for the one asked', () => {
    expect(['3', ' 4.1', '4.3', '1.0', 'x'].map(parseVastVersion)).toEqual(['3.0', '4.1', '4.2', undefined, undefined]);
  });

  describeWithCorpus("against IAB's schemas", () => {
    it.each(VAST_VERSIONS)('writes valid %s from a full ad, a bare one and none', async (version) => {
      const documents = [[everything, bare], []].map((ads) => writeVast(ads, version, 'https://t.example/e'));
      // The last has no title, to show that the validator is looking.
      const errors = await vastSchemaErrors([...documents, documents[0].replace('<AdTitle></AdTitle>', '')], version);
      expect(errors).toEqual([expect.stringMatching(/^2\.xml.*AdTitle/)]);
    });
  });
});

describe('facts about an ad', () => {
  it('gives the advertiser, categories and price', () => {
    const ad = adOf({
      body: '<Advertiser>Chippy</Advertiser><Category>IAB8, IAB9</Category><Category>IAB8</Category><Pricing currency="eur">20</Pricing>',
    });
    expect(advertiserOf(ad)).toBe('chippy');
    expect(categoriesOf(ad)).toEqual(['IAB8', 'IAB9']);
    expect(priceOf(ad)).toEqual({ priceMicros: 20_000, currency: 'EUR' });
  });

  it.each(['model="cpc" currency="USD">2', 'currency="USD">1,50', 'currency="USD">-2', '>2'])(
    'has no price for <Pricing %s',
    (pricing) => {
      expect(priceOf(adOf({ body: `<Pricing ${pricing}</Pricing>` }))).toBeUndefined();
    },
  );

  it('tells creatives apart by universal id, then by unsigned media, then by creative id', () => {
    const key = (url, id, value = 'unknown') =>
      creativeKeyOf(
        linearAd({
          ...bare,
          creative: { id, universalAdIds: [{ registry: 'ad-id.org', value }] },
          linear: { durationMs: 1, mediaFiles: [{ url, type: 'video/mp4' }] },
        }),
      );
    expect(key('a.mp4', '1', 'X')).toBe(key('b.mp4', '2', 'X'));
    expect(key('a.mp4', '1')).not.toBe(key('b.mp4', '1'));
    expect(key('a.mp4?sig=1', '7')).toBe(key('a.mp4?sig=2', '7'));
    expect(key('a/sig1/a.mp4?x', '8412')).toBe(key('a/sig2/a.mp4?x', '8412'));
    expect(key('a.mp4?sig=1', '1')).not.toBe(key('b.mp4?sig=1', '1'));
    expect(key('a.mp4', '1', 'N/A')).not.toBe(key('b.mp4', '2', 'N/A'));
    expect(key('v?id=1')).not.toBe(key('v?id=2'));
  });

  it('tells IDVx ads apart though they share a placeholder video', () => {
    const linear = { durationMs: 1, mediaFiles: [{ url: 'stand-in.mp4', type: 'video/mp4' }] };
    const key = (id) => creativeKeyOf(linearAd({ ...bare, id, adSystem: 'IDVx', linear }));
    expect(key('a')).not.toBe(key('b'));
    expect(key('a')).toBe(key('a'));
  });

  it('adds trackers to a copy', () => {
    const ad = adOf();
    const tracked = addTrackers(ad, {
      impressionUrls: ['i'],
      errorUrls: ['e'],
      clickUrls: ['c'],
      tracking: [{ event: 'complete', url: 't' }],
    });
    const { tracking, clickTracking } = linearOf(tracked);
    expect(tracked.impressions[1].url).toBe('i');
    expect(tracked.errorUrls[0]).toBe('e');
    expect(clickTracking[1].url).toBe('c');
    expect(tracking[1].url).toBe('t');
    expect(ad).toEqual(adOf());
  });
});
