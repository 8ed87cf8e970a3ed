import { startBreakwater } from '../../../../test/support/breakwater';
import { describeWithBrowser, launchBrowser } from '../../../../test/support/browser';
import { gatewayRoutes } from '../../../../test/support/gateway';

let breakwater;
beforeAll(async () => (breakwater = await startBreakwater()));
afterAll(() => breakwater?.stop());

it('serves /docs with no key, under a policy that allows only its own scripts and this server', async () => {
  const { status, headers } = await breakwater.request('GET', '/docs', { key: null });
  expect(status).toBe(200);
  expect(headers.get('content-security-policy').split('; ')).toEqual(
    expect.arrayContaining([
      "default-src 'none'",
      expect.stringMatching(/^script-src( 'sha256-[^']+')+$/),
      "connect-src 'self'",
    ]),
  );
});

it.each(['/docs', '/openapi.json'])('is reached at %s through the gateway', (path) => {
  expect(gatewayRoutes()(path)).toBe('breaks');
});

describeWithBrowser('the page in a browser', () => {
  let browser;
  beforeAll(async () => (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  it.each(['/docs', '/docs/'])('at %s, finds a route and calls it with a key, asking no other host', async (path) => {
    const page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    const origins = new Set();
    const blocked = [];
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    await page.exposeFunction('reportBlocked', (uri) => blocked.push(uri));
    await page.addInitScript(`addEventListener('securitypolicyviolation', (event) => reportBlocked(event.blockedURI))`);
    await page.goto(breakwater.url + path);

    await page.getByRole('button', { name: /Search/ }).click();
    await page.getByRole('combobox', { name: 'Enter search query' }).fill('whoami');
    await page.getByRole('option', { name: /\/v1\/whoami/ }).click();
    const route = page.locator('section[id$="/v1/whoami"]');
    await route.getByText('anyKey', { exact: true }).waitFor();

    await route.getByRole('button', { name: /Test Request/ }).click();
    const client = page.getByRole('dialog', { name: 'API Client' });
    await client.getByLabel(/Bearer Token/).fill(breakwater.adminKey);
    const responding = page.waitForResponse(`${breakwater.url}/v1/whoami`);
    await client.getByRole('button', { name: /^Send/ }).first().click();
    expect(await (await responding).json()).toMatchObject({ role: 'admin' });

    expect([...origins]).toEqual([breakwater.url]);
    // Scalar tests whether it may use eval, and does without it.
    expect(blocked.filter((uri) => uri !== 'eval')).toEqual([]);
    await page.close();
  });
});
