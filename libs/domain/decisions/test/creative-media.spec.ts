import { createHash } from 'node:crypto';
import { channelSettingsSchema } from '#domain/channels';
import { findCreativeMedia } from '#domain/decisions';
import { creativeKeyOf, linearAd, linearOf, readVast, splitAd } from '#formats/vast';
import { readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';

const channel = { id: 1, network: 'net', settings: channelSettingsSchema.parse({}) };
const SLOT = { sourceKind: 'adServer', sourceId: 'ads', creativeId: '8412', durationMs: 1000 };

let drawn = 0;
const bytes = () => createHash('sha512').update(String(drawn++)).digest();
const token = (length = 32) => bytes().toString('base64url').slice(0, length);
const hex = (length = 32) => bytes().toString('hex').slice(0, length);
const uuid = () => [8, 4, 4, 4, 12].map((length) => hex(length)).join('-');
const time = () => 1_900_000_000 + drawn++;

function adOf(urls, { id = '8412', ...fields } = {}) {
  const mediaFiles = [urls].flat().map((url) => ({ url, type: 'video/mp4' }));
  return linearAd({
    adSystem: 'Test',
    title: 'Boots',
    creative: { id },
    linear: { durationMs: 1000, mediaFiles },
    ...fields,
  });
}
const mediaOf = (ad, slot = {}) => findCreativeMedia(channel, { ...SLOT, ...slot }, ad);
/** How many creatives the ads are when they are packaged, and when a pod is chosen. */
const countsOf = (ads) => [new Set(ads.map((ad) => mediaOf(ad).key)).size, new Set(ads.map(creativeKeyOf)).size];
const google = (id) =>
  `https://r${drawn % 9}---sn-${hex(8)}.cdn.example/videoplayback/id/${id}/itag/22/source/ads/mm/${drawn % 40}` +
  `/ip/10.0.0.${drawn % 250}/expire/${time()}/sparams/ip,expire,id/signature/${hex(40)}.${hex(40)}/key/ck2/file/file.mp4`;

describe("a creative's identity", () => {
  it.each([
    ["Google's folders", () => google('a33fc5b2685eb16e')],
    ["Google's parameters", () => `https://cdn.example/videoplayback?ei=${token(8)}&id=a33f&itag=22&sig=${token()}`],
    ['named folders', () => `https://cdn.example/boots/expire/${time()}/signature/${token(12)}/file.mp4`],
    ['a counted token', () => `https://cdn.example/token-${drawn++}/ad.mp4`],
    ['an Akamai token', () => `https://cdn.example/exp=${time()}~acl=%2F*~hmac=${hex(64)}/boots/720p.mp4`],
    ['a Media CDN token', () => `https://cdn.example/v/edge-cache-token=Expires=${time()}&Signature=${token()}/ad.mp4`],
    ['a time and a hash', () => `https://cdn.example/${time()}/${hex()}/boots/ad.mp4`],
    ['a hash and a time', () => `https://cdn.example/${hex()}/${time().toString(16)}/boots/ad.mp4`],
    ['a JSON Web Token', () => `https://cdn.example/eyJ${token(20)}.${token()}.${token()}/ad.mp4`],
    ['a bare token', () => `https://cdn.example/media/${token()}/boots.mp4`],
    ['a bare token before a common name', () => `https://cdn.example/${hex(24)}/video.mp4`],
    ['a UUID', () => `https://cdn.example/s/${uuid()}/boots.mp4`],
    ['a parameter of any name', () => `https://cdn.example/boots.mp4?v=1&zz=${token()}`],
    ['parameters in any order', () => `https://cdn.example/a.mp4?${drawn % 2 ? 'v=1&w=2' : 'w=2&v=1'}&sig=${token()}`],
    ['an Azure signature', () => `https://cdn.example/ad.mp4?sv=2024&se=${time()}&sp=r&sig=${token()}`],
    ['numbered hosts', () => `https://edge-${drawn++}.cdn.example/ad.mp4`],
    ['several CDNs', () => `https://${['a.example', 'b.test'][drawn % 2]}/boots.mp4?token=${token()}`],
    [
      'files in any order',
      () => ['a', 'b'].map((name) => `https://cdn.example/${name}.mp4`)[drawn++ % 2 ? 'reverse' : 'slice'](),
    ],
    ['a time and a MAC in one value', () => `https://cdn.example/123456/720p.mp4?verify=${time()}-${token()}`],
    ['a MAC and a time in one value', () => `https://cdn.example/123456/1080p.mp4?secure=${token(22)}==,${time()}`],
    ['an expiry and a hash', () => `https://cdn.example/123456/video.mp4?e=${time()}&h=${hex()}`],
    ['any parameter after a numbered folder', () => `https://cdn.example/123456/video.mp4?zz=${token()}`],
    ["a signature after the file's name", () => `https://cdn.example/boots.mp4/expire/${time()}/signature/${hex(40)}`],
    ['a signature after a bare name', () => `https://cdn.example/boots/expire/${time()}/signature/${hex(40)}`],
  ])('survives %s', (_, urlOf) => {
    expect(countsOf(Array.from({ length: 200 }, () => adOf(urlOf())))).toEqual([1, 1]);
  });

  it('survives a signature with no creative id, and a new ad id in each answer', () => {
    expect(countsOf([1, 2].map(() => adOf(`https://cdn.example/sig/${hex()}/ad.mp4`, { id: '' })))).toEqual([1, 1]);
    const ads = [1, 2].map(() => ({ ...adOf(`https://cdn.example/${token()}/boots.mp4`), id: uuid() }));
    expect(countsOf(ads)).toEqual([1, 1]);
  });

  const at = (path, fields = {}) => adOf(`https://cdn.example/${path}`, fields);
  const registered = (value) => ({ creative: { id: '8412', universalAdIds: [{ registry: 'unknown', value }] } });
  it.each([
    ['titles and files', at('a.mp4?v=1'), at('b.mp4?v=1', { title: 'Hats' })],
    ['files alone', at(`${token()}/boots.mp4`), at(`${token()}/hats.mp4`)],
    ['files that are named by a hash', at(`${hex()}.mp4?sig=1`), at(`${hex()}.mp4?sig=1`)],
    ['folders of words', at('Summer_Sale_2030/ad.mp4?sig=1'), at('Winter_Sale_2030/ad.mp4?sig=1')],
    ['numbered folders', at('190062646/ad.mp4?sig=1'), at('190062647/ad.mp4?sig=1')],
    ['an id in the path', at(`id/${hex()}/ad.mp4?sig=1`), at(`id/${hex()}/ad.mp4?sig=1`)],
    ["Google's id", adOf(google(hex(16))), adOf(google(hex(16)))],
    ['versions', at('boots.mp4?v=1&sig=1'), at('boots.mp4?v=2&sig=1')],
    ["a script's parameter", at(`play.php?f=${hex()}`), at(`play.php?f=${hex()}`)],
    ['titles alone', at(`${hex()}/ad.mp4`), at(`${hex()}/ad.mp4`, { title: 'Hats' })],
    ['creative ids alone', at(`${hex()}/ad.mp4`), at(`${hex()}/ad.mp4`, { id: '8413' })],
    ['universal ids alone', at(`${hex()}/ad.mp4`, registered('A1')), at(`${hex()}/ad.mp4`, registered('B2'))],
    ['ad ids, with a common name', { ...at(`${hex()}/ad.mp4`), id: 'a' }, { ...at(`${hex()}/ad.mp4`), id: 'b' }],
    ['hashes, with a filler id', at(`${hex()}/ad.mp4`, { id: '1' }), at(`${hex()}/ad.mp4`, { id: '1' })],
    ['hosts, with a common name', adOf('https://a.example/ad.mp4?sig=1'), adOf('https://b.example/ad.mp4?sig=1')],
    ['files, with one id in no registry', at('a.mp4', registered('A1')), at('b.mp4', registered('A1'))],
  ])('tells apart two ads that differ in their %s', (_, one, other) => expect(countsOf([one, other])).toEqual([2, 2]));

  const registeredAs = (id, value) => ({ creative: { id, universalAdIds: [{ registry: 'ad-id.org', value }] } });
  /** As an ad server's ad is offered: under its creative id, or else its ad id. */
  const offered = (ad) => mediaOf(ad, { creativeId: ad.creatives[0].id || ad.id });
  const offeredCountsOf = (ads) => [new Set(ads.map((ad) => offered(ad).key)).size, countsOf(ads)[1]];
  const signed = () => `boots.mp4?Expires=${time()}&Signature=${token()}`;

  it.each([
    ['a new creative id, under one Ad-ID', () => at(signed(), registeredAs(uuid(), 'BOOT0001000H'))],
    ['no creative id', () => at(signed(), { id: '' })],
    ['a token', () => at(`boots.mp4?token=${token()}`)],
    ['a time and a MAC', () => at(`123456/720p.mp4?verify=${time()}-${token()}`)],
    ['an expiry and a hash', () => at(`123456/video.mp4?e=${time()}&h=${hex()}`)],
    ['a signed path', () => at(`boots.mp4/expire/${time()}/signature/${hex()}`)],
  ])('survives a new ad id in each answer, with %s', (_, adAnew) => {
    for (const idOf of [uuid, () => String(drawn++)])
      expect(offeredCountsOf(Array.from({ length: 50 }, () => ({ ...adAnew(), id: idOf() })))).toEqual([1, 1]);
  });

  describe.each([
    ['play?sid=101', 'play?sid=102'],
    ['video.mp4?token=boots', 'video.mp4?token=tea'],
    ['boots.mp4?token=boots', 'boots.mp4?token=tea'],
    [`${hex()}/20240501/video.mp4`, `${hex()}/20240611/video.mp4`],
    [`${hex()}/${time()}/video.mp4`, `${hex()}/${time()}/video.mp4`],
    ['boots.mp4?variant=9f86d081884c', 'boots.mp4?variant=60303ae22b99'],
    ['boots.mp4?variant=9f86d081884c&sig=1', 'boots.mp4?variant=60303ae22b99&sig=2'],
    ['0123456789abcdef.mp4?variant=9f86d081884c', '0123456789abcdef.mp4?variant=60303ae22b99'],
    ['exp1/boots.mp4', 'exp2/boots.mp4'],
    ['boots.mp4?exp=1', 'boots.mp4?exp=2'],
    ['9f86d081884c7d65/boots.mp4', '60303ae22b998861/boots.mp4'],
    ['BTSS0001000H/boots_15s.mp4', 'BTSS0002000H/boots_15s.mp4'],
    [`eyJ${token()}.${token()}/ad.mp4`, `eyJ${token()}.${token()}/ad.mp4`],
  ])('of %s and %s, under one title', (...paths) => {
    it.each(['1', '555123', ''])('is told by the ad id when the creative id is "%s"', (id) => {
      const ads = paths.map((path, index) => ({ ...at(path, { id }), id: `592557326${index}` }));
      expect(offeredCountsOf(ads)).toEqual([2, 2]);
    });

    it('can still be told by the URL when every id is the same', () => {
      const [one, other] = paths.map((path) => mediaOf(at(path)));
      expect(one.key !== other.key || (one.guessed && other.guessed)).toBe(true);
      expect(one.exactKey ?? one.urlKey ?? one.key).not.toBe(other.exactKey ?? other.urlKey ?? other.key);
    });
  });

  it('ignores a universal id that is all zeros', () => {
    expect(countsOf(['a.mp4', 'b.mp4'].map((path) => at(path, registeredAs('1', '0000'))))).toEqual([2, 2]);
  });

  it("leaves the channel's own signature parameters out of the key that stops a repeat", () => {
    const ads = [1, 2].map((viewer) => at(`720p.mp4?pass=${viewer}`));
    expect(new Set(ads.map(creativeKeyOf)).size).toBe(2);
    expect(new Set(ads.map((ad) => creativeKeyOf(ad, ['pass']))).size).toBe(1);
  });

  it("treats a campaign's new URL as a new file", () => {
    const keyOf = () => mediaOf(at(`${hex()}/boots.mp4`, { adSystem: 'Breakwater' }), { sourceKind: 'campaign' }).key;
    expect(keyOf()).not.toBe(keyOf());
  });

  it('still knows the keys under which the first release packaged its media', () => {
    expect(mediaOf(at('boots.mp4')).key).toBe('x36R8McaoP930qJQQkBbJN');
    expect(mediaOf(at('boots.mp4?token=a')).urlKey).toBe('4RdYdgn5OGYpT4OpIn6mT6');
    expect(mediaOf(at('5a7318405ae74dca/boots.mp4')).urlKey).toBe('tjeKJluv75fNftp0hOczzO');
  });

  it('keeps a signed path out of what viewers share', () => {
    const [one, other] = [1, 2].map(() => splitAd(at(`${token()}/boots.mp4`)).template);
    expect(one).toEqual(other);
  });
});

describeWithCorpus("the identity of Google's own ads", () => {
  it.each(['amzn-gam-preroll.xml', 'prebid-server-google-dv360.xml'])('survives fresh signatures in %s', (name) => {
    const text = readCorpus(`vast/field/${name}`).toString();
    const copies = Array.from({ length: 20 }, (_, index) => {
      const signed = text
        .replace(/\/expire\/\d+/g, `/expire/${time()}`)
        .replace(/signature\/[\w.]+/g, () => `signature/${hex(80)}`);
      const [{ ad }] = readVast(signed).entries;
      if (index % 2) linearOf(ad).mediaFiles.reverse();
      return ad;
    });
    expect(new Set(copies.map((ad) => mediaOf(ad).url)).size).toBe(20);
    expect(countsOf(copies)).toEqual([1, 1]);
  });
});
