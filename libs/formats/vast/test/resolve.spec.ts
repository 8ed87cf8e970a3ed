import { gzipSync } from 'node:zlib';
import { inspectVast, linearOf, macrosFor, resolveVast } from '#formats/vast';
import { inline, mediaFile, vast, verification, wrapper } from './documents';

const at = (name) => `https://ads.example/${name}`;
const errorUrl = (id, code) => `https://t.example/${id}/err?c=${code}`;
const ids = ({ ads }) => ads.map(({ id, sequence }) => (sequence ? `${sequence}:${id}` : id));

/** Resolves `start` among documents by path. A function stands for a server that does something else. */
async function resolve(documents, options = {}) {
  const fetch = jest.fn(async (url) => {
    const document = documents[new URL(url).pathname.slice(1)];
    if (typeof document === 'function') return document();
    return document === undefined ? { status: 404, body: '' } : { status: 200, body: document };
  });
  return {
    ...(await resolveVast({ url: at('start') }, { fetch, timeoutMs: 60_000, ...options })),
    calls: fetch.mock.calls,
  };
}

afterEach(() => jest.useRealTimers());

describe('resolveVast', () => {
  it('carries the URLs of all three levels, and uses a wrapper that has no Impression', async () => {
    const { ads, faults, chain, calls } = await resolve({
      start: vast(wrapper('a', at('b'))),
      b: vast(wrapper('b', at('bare')), '3.0'),
      bare: vast(wrapper('bare', at('c'), { body: '' }), '2.0'),
      c: vast(inline('c')),
    });
    const levels = (urls) => urls.map((each) => (each.url ?? each).split('/')[3]);
    expect(ads).toHaveLength(1);
    expect(faults).toEqual([]);
    expect(levels(ads[0].impressions)).toEqual(['c', 'b', 'a']);
    expect(levels(ads[0].errorUrls)).toEqual(['c', 'b', 'a']);
    expect(levels(linearOf(ads[0]).tracking)).toEqual(['c', 'bare', 'b', 'a']);
    expect(levels(linearOf(ads[0]).clickTracking)).toEqual(['c', 'bare', 'b', 'a']);
    expect(chain.map(({ parent, version }) => [parent, version])).toEqual([
      [undefined, '4.2'],
      [0, '3.0'],
      [1, '2.0'],
      [2, '4.2'],
    ]);
    expect(calls.map(([, { depth }]) => depth)).toEqual([0, 1, 2, 3]);
  });

  it('stops a loop after five wrappers, and reports 302 to every level', async () => {
    const { faults, calls } = await resolve({ start: vast(wrapper('a', at('b'))), b: vast(wrapper('b', at('start'))) });
    expect(calls).toHaveLength(6);
    expect(faults).toMatchObject([{ code: 302, errorUrls: [errorUrl('a', 302), errorUrl('b', 302)] }]);
  });

  it('has one deadline for all hops, reports 301 to every level, and keeps the ads that came in time', async () => {
    jest.useFakeTimers();
    const after = (ms, body) => () => new Promise((done) => setTimeout(done, ms, { status: 200, body }));
    const pending = resolve(
      {
        start: after(400, vast(wrapper('a', at('b')) + inline('quick'))),
        b: after(400, vast(wrapper('b', at('c')))),
        c: after(400, vast(inline('late'))),
      },
      { timeoutMs: 1000 },
    );
    await jest.advanceTimersByTimeAsync(1000);
    const result = await pending;
    expect(ids(result)).toEqual(['quick']);
    expect(result.faults).toMatchObject([
      { kind: 'timeout', code: 301, depth: 2, errorUrls: [errorUrl('a', 301), errorUrl('b', 301)] },
    ]);
    expect(result.chain.map(({ startMs, elapsedMs }) => [startMs, elapsedMs])).toEqual([
      [0, 400],
      [400, 400],
      [800, 200],
    ]);
    expect(result.calls.map(([, { timeoutMs }]) => timeoutMs)).toEqual([1010, 610, 210]);
  });

  it('reports 303 to every level when the chain ends in an empty VAST', async () => {
    const { faults } = await resolve({
      start: vast(wrapper('a', at('b'))),
      b: vast(wrapper('b', at('c'))),
      c: vast(`<Error>${errorUrl('c', '[ERRORCODE]')}</Error>`),
    });
    expect(faults).toMatchObject([{ code: 303, errorUrls: ['a', 'b', 'c'].map((id) => errorUrl(id, 303)) }]);
  });

  it.each([
    ['a 204', () => ({ status: 204, body: '' }), 'no-ad', 303],
    ['a blank body', '\r\n', 'no-ad', 303],
    ['a 404', undefined, 'http-status', 301],
    ['a refused connection', () => Promise.reject(new Error('refused')), 'unreachable', 301],
    ['an HTML page', '<html></html>', 'bad-xml', 100],
    ['VAST 1.0', '<VideoAdServingTemplate/>', 'unsupported-version', 102],
  ])('reports %s behind a wrapper', async (_, b, kind, code) => {
    const { faults } = await resolve({ start: vast(wrapper('a', at('b'))), b });
    expect(faults).toMatchObject([{ kind, code, adId: 'a', errorUrls: [errorUrl('a', code)] }]);
  });

  it('takes only a stand-alone ad under allowMultipleAds="false"', async () => {
    const start = vast(wrapper('a', at('b'), { attributes: 'allowMultipleAds="false"' }));
    const pod = inline('p1', { sequence: 1 }) + inline('p2', { sequence: 2 });
    expect(ids(await resolve({ start, b: vast(pod + inline('s1') + inline('s2')) }))).toEqual(['s1']);
    expect(await resolve({ start, b: vast(pod) })).toMatchObject({ ads: [], faults: [{ kind: 'pod-not-allowed' }] });
    expect((await resolve({ start, b: vast(inline('lone', { sequence: 1 })) })).ads).toHaveLength(1);
  });

  it('gives one ad under allowMultipleAds="false" even when the pod is further down', async () => {
    const start = vast(wrapper('a', at('b'), { attributes: 'allowMultipleAds="false"' }));
    const b = vast(wrapper('b', at('c'), { attributes: 'allowMultipleAds="true"' }));
    expect(ids(await resolve({ start, b, c: vast(inline('s1') + inline('s2')) }))).toEqual(['s1']);
  });

  it('does not follow a wrapper under followAdditionalWrappers="false"', async () => {
    const start = vast(wrapper('a', at('b'), { attributes: 'followAdditionalWrappers="0"' }));
    const result = await resolve({ start, b: vast(wrapper('b', at('c')) + inline('kept')), c: vast(inline('c')) });
    expect(ids(result)).toEqual(['kept']);
    expect(result.calls).toHaveLength(2);
    expect(result.faults).toMatchObject([
      { kind: 'wrapper-not-allowed', errorUrls: [errorUrl('a', 302), errorUrl('b', 302)] },
    ]);
  });

  it('keeps the order of a pod through wrappers, with an inner pod in its place and stand-alone ads after', async () => {
    const result = await resolve({
      start: vast(
        inline('last', { sequence: 10 }) +
          inline('spare') +
          wrapper('w', at('pod'), { sequence: 2 }) +
          wrapper('x', at('many'), { sequence: 3 }),
      ),
      pod: vast(inline('p2', { sequence: 2 }) + inline('p1', { sequence: 1 })),
      many: vast(inline('m1') + inline('m2')),
    });
    expect(ids(result)).toEqual(['1:p1', '2:p2', '3:m1', '4:last', 'm2', 'spare']);
  });

  it.each([
    ['true', ['1:spare', '2:second']],
    ['false', ['1:second', 'spare']],
  ])('honours fallbackOnNoAd="%s"', async (value, expected) => {
    const first = wrapper('w', at('none'), { sequence: 1, attributes: `fallbackOnNoAd="${value}"` });
    expect(
      ids(await resolve({ start: vast(first + inline('second', { sequence: 2 }) + inline('spare')), none: vast() })),
    ).toEqual(expected);
  });

  it('refuses an ad in a category that a wrapper blocks', async () => {
    const result = await resolve({
      start: vast(wrapper('a', at('b'), { body: '<BlockedAdCategories>IAB8,IAB9</BlockedAdCategories>' })),
      b: vast(
        inline('beer', { body: '<Category>IAB8-5</Category>' }) + inline('cars', { body: '<Category>IAB2</Category>' }),
      ),
    });
    expect(ids(result)).toEqual(['cars']);
    expect(result.faults).toMatchObject([{ code: 205, errorUrls: [errorUrl('beer', 205)] }]);
  });

  it('merges verifications, viewability, extensions, companions and the outermost price', async () => {
    const extras = (id, price) =>
      `<Pricing model="cpm" currency="USD">${price}</Pricing><ViewableImpression><Viewable>${id}</Viewable></ViewableImpression>`;
    const companion = (width, content) => `<Companion width="${width}" height="50">${content}</Companion>`;
    const companions = (xml) => `<Creative><CompanionAds>${xml}</CompanionAds></Creative>`;
    const picture = '<StaticResource creativeType="image/png">p.png</StaticResource>';
    const { ads } = await resolve({
      start: vast(
        wrapper('a', at('b'), {
          body: `${extras('a', 9)}<Extensions><Extension type="AdVerifications">${verification('outer')}</Extension><Extension type="x"/></Extensions>`,
          creatives: companions(
            companion(300, '<CompanionClickTracking>click</CompanionClickTracking>') + companion(728, picture),
          ),
        }),
        '3.0',
      ),
      b: vast(
        inline('b', {
          body: extras('b', 20) + verification('inner'),
          creatives: companions(companion(300, picture) + companion(320, picture)),
        }),
      ),
    });
    expect(ads).toMatchObject([
      {
        pricing: { amount: '9' },
        viewability: { viewableUrls: ['b', 'a'] },
        verifications: [{ vendor: 'inner' }, { vendor: 'outer' }],
        extensions: [{ type: 'x' }],
      },
    ]);
    const merged = ads[0].creatives.flatMap((each) => each.companionAds?.companions ?? []);
    expect(merged.map(({ width, clickTracking }) => [width, clickTracking.length])).toEqual([
      [300, 1],
      [320, 0],
      [728, 0],
    ]);
  });

  it('fills the macros of wrapper URIs', async () => {
    const macros = macrosFor({ nowMs: 0, random: 0, userAgent: 'TV/1 (x)' });
    const { calls } = await resolve(
      { start: vast(wrapper('a', at('b?cb=[CACHEBUSTING]&ua=[DEVICEUA]&ifa=[IFA]'))) },
      { macros },
    );
    expect(calls[1][0]).toBe(at('b?cb=10000000&ua=TV%2F1%20(x)&ifa=-1'));
  });

  it('resolves relative URIs from where redirects ended, and requests nothing but http', async () => {
    const body = vast(wrapper('a', 'b') + wrapper('c', '//other.example/c') + wrapper('f', 'ftp://ads.example/f'));
    const { calls, faults } = await resolve({ start: () => ({ status: 200, body, url: 'http://moved.example/x/' }) });
    expect(calls.slice(1).map(([url]) => url)).toEqual(['http://moved.example/x/b', 'http://other.example/c']);
    expect(faults).toContainEqual(expect.objectContaining({ kind: 'bad-tag-url', adId: 'f' }));
  });

  it('reads a gzipped body in the charset of its header', async () => {
    const body = gzipSync(Buffer.from(vast(inline('caf\xe9')), 'latin1'));
    expect(
      ids(await resolve({ start: () => ({ status: 200, body, contentType: 'text/xml; charset=ISO-8859-1' }) })),
    ).toEqual(['café']);
  });

  it('bounds the requests and the ads of a chain that fans out', async () => {
    const { calls, ads } = await resolve({
      start: vast(wrapper('a', at('start')).repeat(10) + inline('b').repeat(10)),
    });
    expect(calls).toHaveLength(64);
    expect(ads).toHaveLength(200);
  });

  it('stops when the caller aborts', async () => {
    const controller = new AbortController();
    const pending = resolve({ start: () => new Promise(() => undefined) }, { signal: controller.signal });
    controller.abort();
    expect((await pending).faults).toMatchObject([{ kind: 'timeout', depth: 0 }]);
  });

  it('needs no request and no timer for inline markup, and leaves no timer after a chain', async () => {
    jest.useFakeTimers();
    const fetch = jest.fn();
    const pending = resolveVast({ markup: vast(inline('a')) }, { fetch, timeoutMs: 1000 });
    expect(jest.getTimerCount()).toBe(0);
    expect(ids(await pending)).toEqual(['a']);
    expect(fetch).not.toHaveBeenCalled();
    await resolve({ start: vast(inline('a')) });
    expect(jest.getTimerCount()).toBe(0);
  });
});

describe('inspectVast', () => {
  it('describes ads, warns of what costs plays, and lists the wrappers that it may not follow', async () => {
    const media = mediaFile('application/javascript', 'apiFramework="VPAID"', 'http://cdn.example/a.js');
    expect(
      await inspectVast({ markup: vast(inline('a', { media }) + wrapper('w', at('w'))) }, { timeoutMs: 1000 }),
    ).toMatchObject({
      ads: [
        {
          id: 'a',
          durationMs: 15_000,
          trackers: { impression: 1, error: 1, click: 1, start: 1 },
          warnings: [expect.stringMatching(/API framework/), expect.stringMatching(/http media/)],
        },
      ],
      unfollowed: [at('w')],
      faults: [],
    });
  });
});
