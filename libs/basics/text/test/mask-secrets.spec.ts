import fc from 'fast-check';
import { maskSecrets, restoreMasked } from '#basics/text';

const restore = (input, stored) =>
  restoreMasked(input, stored, (violations) => new Error(violations.map(({ field }) => field).join()));

it.each([
  ['https://a.example/vast?k=abc&iu=/1/x&n=5&pin=12', 'https://a.example/vast?k=REDACTED&iu=/1/x&n=5&pin=REDACTED'],
  [
    'https://a.example/?cb=[CACHEBUSTING]&t=%%PATTERN:a%%&e=',
    'https://a.example/?cb=[CACHEBUSTING]&t=%%PATTERN:a%%&e=',
  ],
  ['https://a.example/?a=abc[session.id]&abcdef#x=abc', 'https://a.example/?a=REDACTED&REDACTED#x=REDACTED'],
  ['HTTP://me:pw@a.example/?q=two words', 'HTTP://REDACTED@a.example/?q=REDACTED'],
  ['https://a.example/bid/0123456789abcdef/go', 'https://a.example/bid/REDACTED/go'],
  ['https://a.example/key/abc/exp=1~hmac=ff/main.m3u8', 'https://a.example/key/REDACTED/REDACTED/main.m3u8'],
  ['could not read https://a.example/?k=abc today', 'could not read https://a.example/?k=REDACTED today'],
  ['<U><![CDATA[https://a.example/?k=abc]]></U>', '<U><![CDATA[https://a.example/?k=REDACTED]]></U>'],
])('masks %s', (text, masked) => {
  expect(maskSecrets({ list: [text] })).toEqual({ list: [masked] });
});

describe('a masked document that is sent back', () => {
  const source = (id, key, more = '') => ({ id, url: `https://ads.example/vast?key=${key}${more}` });
  const stored = { sources: [source('a', 'one'), source('b', 'two')] };

  it('keeps each secret with its source when they are reordered or edited', () => {
    const sources = [source('b', 'REDACTED', '&new=value'), source('a', 'REDACTED')];
    expect(restore({ sources }, stored).sources).toEqual([source('b', 'two', '&new=value'), source('a', 'one')]);
  });

  it('keeps the secret of a renamed source, unless it could be that of another', () => {
    const renamed = { sources: [source('c', 'REDACTED')] };
    expect(restore(renamed, { sources: [source('a', 'one')] }).sources).toEqual([source('c', 'one')]);
    expect(() => restore(renamed, stored)).toThrow('sources[0].url');
  });

  it('does not take a secret to another host', () => {
    const moved = { sources: [{ id: 'a', url: 'https://other.example/vast?key=REDACTED' }] };
    expect(() => restore(moved, stored)).toThrow('sources[0].url');
  });

  it('leaves the word alone outside a URL', () => {
    expect(restore({ displayName: 'REDACTED' }, undefined)).toEqual({ displayName: 'REDACTED' });
  });

  it('comes back whole, and showed no secret', () => {
    const secret = fc.stringMatching(/^[\w%+~-]{1,30}$/).map((text) => `s3cr3t${text}`);
    const url = fc
      .tuple(fc.webUrl({ withQueryParameters: true }), fc.stringMatching(/^x\w{0,8}$/), secret)
      .map(([base, name, value]) => `${base}${base.includes('?') ? '&' : '?'}${name}=${value}`);
    const pair = fc.record({ key: fc.constantFrom('apiKey', 'auth_token', 'sig'), value: secret });
    const document = fc.record({ urls: fc.array(url), pairs: fc.uniqueArray(pair, { selector: ({ key }) => key }) });
    fc.assert(
      fc.property(document, (whole) => {
        const masked = maskSecrets(whole);
        expect(JSON.stringify(masked)).not.toContain('s3cr3t');
        expect(restore(masked, whole)).toEqual(whole);
      }),
      { seed: 8, numRuns: 200 },
    );
  });
});
