import {
  breakTimesMs,
  linearOf,
  parseTimeOffset,
  readVmap,
  writeAmplifyVmap,
  writeVast,
  writeVmap,
} from '#formats/vast';
import { child, descendants, parseXml } from '#formats/xml';
import { peerVmap } from '../../../../test/peers';
import { describeWithCorpus } from '../../../../test/support/describe-if';
import { vmapSchemaErrors } from '../../../../test/support/xsd';
import { adOf, adsIn, inline, vast } from './documents';

const schedule = {
  breaks: [
    {
      id: 'pre "1"',
      timeOffset: { kind: 'start' },
      breakTypes: ['linear', 'nonlinear'],
      source: { kind: 'tag', id: '1', url: 'https://ads.example/?a=1&b=2', templateType: 'vast3' },
      tracking: [{ event: 'breakStart', url: 'https://t.example/?a&b' }],
      extensions: [{ type: 'bumper', xml: '<b xmlns="urn:b">1</b>' }],
    },
    {
      timeOffset: { kind: 'time', timeMs: 450_250 },
      repeatAfterMs: 600_000,
      source: { kind: 'vast', xml: writeVast([adOf()], '3.0') },
    },
    {
      timeOffset: { kind: 'percent', percent: 40.5 },
      source: { kind: 'custom', data: '<x>]]></x>', templateType: 'proprietary' },
    },
    { timeOffset: { kind: 'position', position: 2 } },
    { timeOffset: { kind: 'end' } },
  ],
};

describe('VMAP', () => {
  it('reads every offset form and unprefixed elements, and skips only the break with no offset', () => {
    const source = `<vmap:AdSource><VASTAdData>${vast(inline('a'))}</VASTAdData></vmap:AdSource>`;
    const xml = ['start', 'end', '00:07:30.250', '', '40%', '#2'].map(
      (offset, id) => `<vmap:AdBreak breakId="${id}" timeOffset="${offset}">${source}</vmap:AdBreak>`,
    );
    const { breaks, skipped } = readVmap(`<vmap:VMAP>${xml.join('')}</vmap:VMAP>`);
    expect(breaks.map(({ timeOffset }) => timeOffset)).toEqual([
      { kind: 'start' },
      { kind: 'end' },
      { kind: 'time', timeMs: 450_250 },
      { kind: 'percent', percent: 40 },
      { kind: 'position', position: 2 },
    ]);
    expect(skipped).toEqual([{ id: '3', message: expect.stringContaining('timeOffset ""') }]);
    expect(adsIn(breaks[0].source.xml)).toEqual([adOf()]);
  });

  it('prefixes every VMAP element', () => {
    const unprefixed = (element) => (element.prefix === 'vmap' ? element.children.flatMap(unprefixed) : [element.name]);
    expect(unprefixed(parseXml(writeVmap(schedule)))).toEqual(['b', 'VAST']);
  });

  it('allows multiple ads where we point at a pod', () => {
    expect(peerVmap(writeVmap(schedule)).adBreaks[0].adSource.allowMultipleAds).toBe('true');
  });

  it('reads back what it writes', () => {
    const { breaks } = readVmap(writeVmap(schedule));
    expect(breaks).toMatchObject(schedule.breaks.with(1, { ...schedule.breaks[1], source: { kind: 'vast' } }));
    expect(adsIn(breaks[1].source.xml)).toEqual([adOf()]);
  });

  it('is read by @dailymotion/vmap', () => {
    const { adBreaks } = peerVmap(writeVmap(schedule));
    expect(adBreaks.map(({ timeOffset }) => timeOffset)).toEqual(['start', '00:07:30.250', '40.5%', '#2', 'end']);
    expect(adBreaks[0]).toMatchObject({
      breakId: 'pre "1"',
      breakType: 'linear,nonlinear',
      adSource: { adTagURI: { uri: 'https://ads.example/?a=1&b=2' } },
      trackingEvents: [{ event: 'breakStart', uri: 'https://t.example/?a&b' }],
    });
    expect(adBreaks[1].repeatAfter).toBe('00:10:00');
    expect(adBreaks[1].adSource.vastAdData.nodeName).toBe('VAST');
  });

  it('does not let embedded markup break out of its source', () => {
    const xml = '</vmap:VASTAdData></vmap:AdSource></vmap:AdBreak><vmap:AdBreak timeOffset="end">';
    expect(
      readVmap(writeVmap({ breaks: [{ timeOffset: { kind: 'start' }, source: { kind: 'vast', xml } }] })).breaks,
    ).toMatchObject([{ source: { xml } }]);
  });

  it.each(['30', '101%', '1000%', '#0', '-00:00:01', 'middle'])('refuses the offset %s', (text) => {
    expect(parseTimeOffset(text)).toBeUndefined();
  });

  it.each([
    ['00:10:00', 600_000, 1_800_000, [600_000, 1_200_000]],
    ['00:10:00', 600_000, undefined, [600_000]],
    ['00:10:00', undefined, 1000, []],
    ['40%', undefined, 1000, [400]],
    ['end', 100, 1000, [1000]],
    ['end', undefined, undefined, []],
    ['#1', undefined, 1000, []],
  ])('times a break at %s, repeating after %s, in content of %s ms', (offset, repeatAfterMs, durationMs, expected) => {
    expect(breakTimesMs({ timeOffset: parseTimeOffset(offset), repeatAfterMs }, durationMs)).toEqual(expected);
  });

  describeWithCorpus("against IAB's schema", () => {
    it('is valid', async () => {
      const xml = writeVmap(schedule);
      expect(await vmapSchemaErrors([xml, xml.replace('breakStart', 'other')])).toEqual([
        expect.stringMatching(/^1\.xml.*other/),
      ]);
    });
  });
});

describe('Twitter Amplify', () => {
  const content = {
    ownerId: '9007199254740993',
    contentId: 'c',
    media: [{ url: 'https://cdn.example/c.mp4?a&b', type: 'video/mp4', bitrateKbps: 800 }],
  };
  const attributesOf = (xml, name) =>
    descendants(parseXml(xml), name)
      .filter(({ prefix }) => prefix === 'tw')
      .map(({ attributes }) => attributes);

  it('has the content, and one pre-roll in VAST 3.0 with only the supported events', () => {
    const preroll = adOf({
      linear: '<TrackingEvents><Tracking event="mute">https://t.example/mute</Tracking></TrackingEvents>',
    });
    const xml = writeAmplifyVmap({ ...content, preroll, fallbackBrandId: '77' });
    expect(parseXml(xml).attributes['xmlns:tw']).toBe('http://twitter.com/schema/videoVMapV2.xsd');
    expect(attributesOf(xml, 'content')).toMatchObject([{ ownerId: '9007199254740993', contentId: 'c' }]);
    expect(attributesOf(xml, 'videoVariant')).toEqual([
      { url: 'https%3A%2F%2Fcdn.example%2Fc.mp4%3Fa%26b', content_type: 'video/mp4', bit_rate: '800000' },
    ]);
    expect(attributesOf(xml, 'ad')).toMatchObject([{ ownerId: '77', brandId: '77', adId: 'a' }]);
    expect(child(descendants(parseXml(xml), 'VASTAdData')[0], 'VAST').attributes.version).toBe('3.0');
    expect(linearOf(adsIn(readVmap(xml).breaks[0].source.xml)[0]).tracking.map(({ event }) => event)).toEqual([
      'start',
    ]);
    expect(peerVmap(xml).adBreaks).toMatchObject([{ timeOffset: 'start' }]);
  });

  it("prefers the ad server's brand to the fallback", () => {
    const preroll = adOf({ body: '<Extensions><Extension><tw:ad brandId="5" adId="x"/></Extension></Extensions>' });
    expect(attributesOf(writeAmplifyVmap({ ...content, preroll, fallbackBrandId: '77' }), 'ad')).toMatchObject([
      { ownerId: '5', brandId: '5', adId: 'x' },
    ]);
  });

  it('has only the content when there is no ad', () => {
    expect(readVmap(writeAmplifyVmap(content))).toMatchObject({
      breaks: [],
      extensions: [{ xml: expect.stringContaining('<tw:content') }],
    });
  });
});
