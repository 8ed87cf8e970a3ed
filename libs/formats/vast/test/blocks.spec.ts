import { findBlock, labelsOf, resolveVast } from '#formats/vast';
import { inline, vast, wrapper } from './documents';

describe('a block list', () => {
  it.each([
    ['beer.example', 'BEER.example', true],
    ['beer.example', ' shop.beer.example. ', true],
    ['beer.example', 'HTTPS://user@www.beer.example:8443/a?b', true],
    ['beer.example', 'tea.example, beer.example', true],
    ['https://www.Beer.example/', 'beer.example', true],
    ['*.beer.example', 'shop.beer.example', true],
    ['bücher.example', 'xn--bcher-kva.example', true],
    ['Acme  Beer', 'acme beer', true],
    ['beer.example', 'rootbeer.example', false],
    ['beer.example', 'beer.example.org', false],
    ['beer.example', 'https://tea.example/beer.example', false],
    ['shop.beer.example', 'beer.example', false],
    ['AC/DC', 'AC/Milan', false],
  ])('with the advertiser %s blocks %s: %s', (entry, advertiser, isBlocked) => {
    const block = findBlock({ blockedAdvertisers: [entry] }, { advertisers: ['other.example', advertiser] });
    expect(block).toEqual(isBlocked ? { reason: 'blocked_advertiser', detail: advertiser } : undefined);
  });

  it.each([
    ['IAB8', 'iab8-5', true],
    ['iab8-5', ' IAB8-5', true],
    ['1002', '1002', true],
    ['IAB8', 'IAB80', false],
    ['IAB8-1', 'IAB8-18', false],
    ['IAB8-5', 'IAB8', false],
  ])('with the category %s blocks %s: %s', (entry, category, isBlocked) => {
    const block = findBlock({ blockedCategories: [entry] }, { categories: [category] });
    expect(block?.reason).toBe(isBlocked ? 'blocked_category' : undefined);
  });
});

describe('a chain of wrappers', () => {
  const documents = {
    '/1': wrapper('w1', 'https://ads.example/2?b=[BLOCKEDADCATEGORIES]', {
      body: '<Advertiser>One</Advertiser><Expires>20</Expires><BlockedAdCategories>IAB7,IAB25</BlockedAdCategories>',
    }),
    '/2': wrapper('w2', 'https://ads.example/3', { body: '<Category>IAB2</Category><Expires>0</Expires>' }),
    '/3': inline('a', { body: '<Advertiser>Three</Advertiser><Category>IAB3</Category><Expires>19</Expires>' }),
  };
  /** Each request takes a second. */
  function resolve() {
    let nowMs = 0;
    const fetch = async (url) => ((nowMs += 1_000), { status: 200, body: vast(documents[new URL(url).pathname]) });
    const macros = { blockedadcategories: ['IAB25', 'IAB26'] };
    return resolveVast(
      { url: 'https://ads.example/1' },
      { fetch, macros, timeoutMs: 60_000, startedMs: 500_000, now: () => nowMs },
    );
  }

  it('names the advertisers and categories of every level', async () => {
    expect(labelsOf((await resolve()).ads[0])).toEqual({ advertisers: ['three', 'one'], categories: ['IAB3', 'IAB2'] });
  });

  it('expires with the first level to do so, each counted from its own arrival', async () => {
    expect((await resolve()).ads[0].expiresMs).toBe(521_000);
  });

  it('tells the next server what is blocked, by the caller and by the wrapper', async () => {
    expect((await resolve()).chain[1].url).toBe('https://ads.example/2?b=IAB25,IAB26,IAB7');
  });
});
