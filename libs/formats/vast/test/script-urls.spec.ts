import fc from 'fast-check';
import { isScriptUrl, writeVast } from '#formats/vast';
import { adsIn, EVERYTHING } from './documents';

describe('script URLs', () => {
  it.each(['javascript:a()', 'JavaScript:a()', 'java\tscript:a()', 'vbscript:a', '${AUCTION_AD_ID}:a()'])(
    'are dropped from every place in an ad: %j',
    (script) => {
      // The one media file stays, so that there is still an ad.
      const xml = EVERYTHING.replace(/(?<=>)https:\/\/(?!cdn\.example\/a\.mp4)[^<]+/g, () => `${script}//evil`);
      expect(xml.match(/evil/g).length).toBeGreaterThan(30);
      const written = writeVast(adsIn(xml), '4.2');
      expect(written).toContain('a.mp4');
      expect(written).not.toContain('evil');
    },
  );

  it('include a page in a data URL, but not an inline resource or a link into an app', () => {
    const xml = EVERYTHING.replace('https://shop.example/<', 'data:text/html,evil<')
      .replace('https://cdn.example/b.png', 'data:image/png;base64,AAAA')
      .replace('https://shop.example/b', 'shop://offer/1');
    const written = writeVast(adsIn(xml), '4.2');
    expect(['evil', 'data:image/png', 'shop://offer/1'].filter((each) => written.includes(each))).toEqual([
      'data:image/png',
      'shop://offer/1',
    ]);
  });

  it('include every spelling that a browser would run', () => {
    const noise = fc.constantFrom('', '', '', '\t', '\n', ' ', '\u0001');
    const spelt = fc.tuple(
      ...[...'javascript:'].map((letter) => fc.tuple(noise, fc.constantFrom(letter, letter.toUpperCase()))),
    );
    fc.assert(
      fc.property(spelt, (letters) => {
        const url = `${letters.flat().join('')}a()`;
        fc.pre(URL.canParse(url));
        expect(new URL(url).protocol).toBe('javascript:');
        expect(isScriptUrl(url)).toBe(true);
      }),
      { seed: 7 },
    );
  });
});
