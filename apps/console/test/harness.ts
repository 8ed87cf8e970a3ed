import { startBreakwater } from '../../../test/support/breakwater';
import { launchBrowser } from '../../../test/support/browser';
import { startPartner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';

/** Starts the product, a partner and a browser for one file's tests. A script error or a blocked load fails a test. */
export function useConsole(options = {}) {
  let browser;
  let faults = [];
  const harness = {
    product: undefined,
    partner: undefined,

    /** Opens an address in a tab of its own, signed in with `key` unless that is null. */
    async open(address = '', { key = harness.product.adminKey, ...pageOptions } = {}) {
      const page = await browser.newPage(pageOptions);
      page.setDefaultTimeout(30_000);
      page.on('pageerror', ({ message }) => faults.push(message));
      page.on('console', (line) => /Content.Security.Policy|Trusted/.test(line.text()) && faults.push(line.text()));
      if (key) await page.addInitScript((stored) => sessionStorage.setItem('breakwater.key', stored), key);
      await page.goto(`${harness.product.url}/#${address}`);
      return page;
    },

    newKey: (role) => harness.product.ok('POST', '/v1/networks/net/keys', { name: role, role }),
  };

  beforeAll(async () => {
    [harness.product, harness.partner, browser] = await Promise.all([
      startBreakwater(options),
      startPartner(),
      launchBrowser(),
    ]);
  });

  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const found = faults;
    faults = [];
    expect(found).toEqual([]);
  });

  afterAll(() => Promise.all([browser?.close(), harness.product?.stop(), harness.partner?.close()]));
  return harness;
}

export const addressOf = ({ network, assetKey }, rest = '') => `/${network}/channels/${assetKey}${rest}`;

export const press = (within, name) => within.getByRole('button', { name, exact: true }).click();
export const field = (within, label) => within.getByLabel(label, { exact: true });
export const card = (page, name) => page.getByRole('region', { name, exact: true });
export const figure = (page, name) => page.getByRole('group', { name, exact: true });

/** Waits until the element's text, with its blanks evened out, holds `wanted`. */
export const expectText = (locator, wanted, timeoutMs?: number) =>
  eventually(async () => expect((await locator.innerText()).replace(/\s+/g, ' ')).toMatch(wanted), timeoutMs);

/** Expects an error in the field's own description, where a screen reader would find it. */
export async function expectFieldError(control, wanted) {
  await eventually(async () => expect(await control.getAttribute('aria-invalid')).toBe('true'));
  await expectText(control.page().locator(`[id="${await control.getAttribute('aria-describedby')}"]`), wanted);
}

export const expectFocus = (locator) =>
  eventually(async () => expect(await locator.and(locator.page().locator(':focus')).count()).toBe(1));
