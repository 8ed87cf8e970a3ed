import { startBreakwater } from '../../../test/support/breakwater';
import { gatewayRoutes } from '../../../test/support/gateway';

let product;
beforeAll(async () => (product = await startBreakwater()));
afterAll(() => product?.stop());

const get = (path, headers = {}) => product.request('GET', path, { key: null, headers });
const filesOf = (html) => [...html.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, url]) => url);

it('serves the page with no key, never from a cache, and with only its own scripts allowed', async () => {
  const { status, headers } = await get('/');
  expect(status).toBe(200);
  expect(headers.get('cache-control')).toBe('no-cache');
  expect(headers.get('content-security-policy').split('; ')).toEqual(
    expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"]),
  );
});

it('serves every asset that the page names, as immutable, and compressed only if asked', async () => {
  const files = filesOf((await get('/')).text);
  expect(files.length).toBeGreaterThan(1);
  for (const file of files) {
    expect(file).toMatch(/^\.\/console\//);
    const [zipped, plain] = await Promise.all(
      ['br, gzip', 'gzip;q=0'].map((encodings) => get(file, { 'accept-encoding': encodings })),
    );
    expect(zipped.status).toBe(200);
    expect(zipped.headers.get('content-encoding')).toBe('gzip');
    expect(plain.headers.get('content-encoding')).toBeNull();
    expect(plain.headers.get('cache-control')).toContain('immutable');
    expect(zipped.text).toBe(plain.text);
  }
});

it.each(['missing.js', '..%2F..%2Fsrc%2Fmain.js', '..%2Findex.html'])('answers 404 for %s', async (name) => {
  const { status, headers } = await get(`/console/${name}`);
  expect(status).toBe(404);
  expect(headers.get('cache-control') ?? '').not.toContain('immutable');
});

it.each([
  ['/', 'console'],
  ['/console/index.js', 'console'],
  ['/v1/networks/n/channels/c/breaks/b/viewers', 'decisioning'],
  ['/v1/whoami', 'breaks'],
])('has the gateway send %s to %s', (path, service) => {
  expect(gatewayRoutes()(path)).toBe(service);
});
