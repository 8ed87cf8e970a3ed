import { adsIn, beaconOf, vastOf } from '../../../test/support/ads';
import { describeWithBrowser } from '../../../test/support/browser';
import { cueOf, SAMPLE_14_1, TestChannel } from '../../../test/support/test-channel';
import { eventually } from '../../../test/support/wait';
import {
  addressOf,
  card,
  expectFieldError,
  expectFocus,
  expectText,
  field,
  figure,
  press,
  useConsole,
} from './harness';

const HOSTILE = '<img src=x onerror="document.body.remove()"><b>&amp;';

describeWithBrowser('watching in the console', () => {
  const harness = useConsole();

  async function channelSelling(ads, settings = {}) {
    const path = `/vast/${harness.partner.calls().length}`;
    harness.partner.on(path, () => vastOf(...ads));
    const adServers = [{ id: 'direct', url: harness.partner.url + path, timeout: '10s' }];
    return TestChannel.create(harness.product, { adServers, justInTimeDeadline: '10s', ...settings });
  }

  it("signs in by the demo's link, which leaves the address bar, and asks a new installation for a network", async () => {
    const page = await harness.open(`key=${harness.product.adminKey}`, { key: null });
    await field(page, 'Network code').fill('no spaces');
    expect(page.url()).toBe(`${harness.product.url}/#/`);
    await press(page, 'Open network');
    await expectFieldError(field(page, 'Network code'), 'letters, digits');
    await field(page, 'Network code').fill('net');
    await press(page, 'Open network');
    await expectText(page.getByRole('main'), 'No channels yet');

    await press(page, 'Sign out');
    await page.reload();
    await expectText(page.getByRole('main'), 'Sign in with');
  });

  it('refuses a wrong key and a partner key, and signs out when a key is revoked', async () => {
    const [partner, reader] = await Promise.all(['forecast', 'reader'].map(harness.newKey));
    const page = await harness.open('', { key: null });
    const signIn = async (key) => {
      await field(page, 'API key').fill(key);
      await page.keyboard.press('Enter');
    };
    await signIn('bw_wrong');
    await expectText(page.getByRole('alert'), 'unknown');
    await signIn(partner.key);
    await expectText(page.getByRole('alert'), 'A forecast key cannot use the console');

    await TestChannel.create(harness.product, { displayName: 'First' });
    await signIn(` ${reader.key} `);
    await expectText(page.getByRole('main'), 'First');
    await harness.product.ok('DELETE', `/v1/networks/net/keys/${reader.id}`);
    await expectText(page.getByRole('alert'), 'revoked');
  });

  it('follows a break from prefetch to revenue, and explains one viewer, without a reload', async () => {
    const channel = await channelSelling([
      { id: 'boots', seconds: 30, cpm: 40 },
      { id: 'epic', seconds: 90, cpm: 99 },
    ]);
    const sessions = await channel.openSessions(5);
    const page = await harness.open(addressOf(channel));
    await expectText(figure(page, 'Audience'), / 5 /);
    await channel.announce('half-time', 4_000);
    await card(page, 'Breaks').getByRole('link', { name: 'half-time' }).click();
    await expectText(card(page, 'Prefetch'), '5 of 5 viewers');

    await channel.cue(cueOf(30, 77));
    await expectText(page.getByRole('main'), /half-time On air/);
    for (const [index, session] of sessions.entries()) {
      const [ad] = adsIn(await channel.vast(session, 'half-time'));
      for (const event of ['impression', 'start', 'firstQuartile'].slice(0, index < 2 ? 3 : 2)) {
        await harness.product.ok('GET', beaconOf(ad, event));
      }
    }
    await expectText(figure(page, 'Revenue'), '$0.20 5 impressions at $40.00 eCPM');
    await expectText(figure(page, 'Fill'), '100%');
    await expectText(card(page, 'Decided, given and seen'), /Ads 5 5 5 Ad time 150 s 150 s 150 s/);
    await expectText(card(page, 'Quartile funnel'), 'Start 5 100% 25% 2 40.0% 50% 0');
    await expectText(card(page, 'Requests per second'), /Viewers peak at [1-5]\/s/);
    await expectText(card(page, 'Cue'), /splice_insert event id 77 length 30 s/i);
    await expectText(card(page, 'History'), /Announced.*Matched event 77/);

    await card(page, 'Requests per second').getByRole('img').press('Home');
    await expectText(card(page, 'Requests per second').getByRole('status'), 'Upstream requests 0');

    await card(page, 'Look up a viewer').getByRole('link').first().click();
    await expectText(card(page, 'Pod'), 'boots 30 s · $40.00 CPM');
    await expectText(card(page, 'Given and seen'), /Given as VAST.*boots 30 s Given impression, start/);
    await expectText(card(page, 'Candidates'), /boots.*Won.*epic.*Lost Too long/);
    expect(sessions).toContain(await field(page, 'Session id').inputValue());
  });

  it('shows a source and an origin that are down, and counts down by the clock of the server', async () => {
    harness.partner.on('/broken', (_call, response) => response.writeHead(500).end());
    const channel = await TestChannel.create(harness.product, {
      adServers: [{ id: 'broken', url: `${harness.partner.url}/broken/vast`, timeout: '10s' }],
      justInTimeDeadline: '10s',
      origin: { hlsUrl: `${harness.partner.url}/broken/main.m3u8` },
    });
    await harness.product.request('GET', `${channel.path}/vast?duration=30s`);
    await channel.announce('later', 30 * 60_000);
    const page = await harness.open(addressOf(channel));
    await page.clock.setSystemTime(Date.now() - 3 * 3_600_000);
    await page.reload();

    await expectText(figure(page, 'Break starts in'), / (2[89]:\d\d|30:0\d) Scheduled later/);
    await expectText(figure(page, 'Origin'), /Down.*500/);
    await expectText(card(page, 'Demand sources'), /broken Ad server Down.*500/);
    await expectText(figure(page, 'Demand'), '1 of 1 down');
  });

  it('shows untrusted names and titles as text, never as markup', async () => {
    const channel = await channelSelling([{ id: 'ad', cpm: 9, more: { title: HOSTILE } }], { displayName: HOSTILE });
    const creatives = [{ duration: '99s', mediaFiles: [{ url: 'https://cdn.example/a.mp4' }] }];
    const campaign = { displayName: HOSTILE, paused: true, creatives };
    await harness.product.ok('PUT', '/v1/networks/net/campaigns/hostile', campaign);
    const session = await channel.openSession();
    await channel.announce('b', undefined);
    await channel.untilDecided('b', 1);

    const page = await harness.open();
    const pages = ['/net/channels', addressOf(channel), '/net/campaigns', `/net/viewers/${session}/b`];
    for (const address of [...pages, `/net/viewers/${encodeURIComponent(HOSTILE)}/../%`, '/net/vast']) {
      await page.goto(`${harness.product.url}/#${address}`);
      if (address === '/net/vast') {
        await field(page, 'Or a VAST document').fill(vastOf({ id: 'ad', more: { title: HOSTILE } }));
        await press(page, 'Inspect');
      }
      await expectText(page.getByRole('main'), address.endsWith('%') ? 'Not found' : HOSTILE);
      expect(await page.locator('main img').count()).toBe(0);
    }
  });

  it('decodes a cue, and says at the field what is wrong with a bad one', async () => {
    await TestChannel.create(harness.product);
    const page = await harness.open('/net/scte35');
    await field(page, 'Base64 or hex').fill(SAMPLE_14_1);
    await press(page, 'Decode');
    await expectText(card(page, 'Decoded'), /starts a break of 307 s.*segmentationTypeId 52 0x34/);

    await field(page, 'Base64 or hex').fill(SAMPLE_14_1.replace('Rfg', 'Rfw'));
    await press(page, 'Decode');
    await expectFieldError(field(page, 'Base64 or hex'), /CRC/);
    await expectText(card(page, 'Decoded'), 'Nothing decoded');
  });

  it('is usable by keyboard at tablet width, and remembers the theme', async () => {
    const channel = await TestChannel.create(harness.product, { displayName: 'W'.repeat(200) });
    await channel.announce('w'.repeat(128), 600_000);
    const page = await harness.open(addressOf(channel), { viewport: { width: 768, height: 1024 } });
    await expectText(card(page, 'Breaks'), 'Scheduled');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(768);

    const opener = page.getByRole('button', { name: 'Announce a break' });
    await opener.press('Enter');
    await expectFocus(field(page, 'Break id'));
    await page.keyboard.press('Escape');
    await expectFocus(opener);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await press(page, 'Switch to the dark theme');
    await page.reload();
    await page.getByRole('button', { name: 'Switch to the light theme' }).waitFor();
    expect(await background()).not.toBe(light);
  });

  it('gives up a feed that has gone silent, and resumes it from its last id', async () => {
    const page = await harness.open('/net/campaigns');
    await page.clock.install();
    await page.reload();
    await expectText(page.getByRole('status', { name: 'Live updates' }), 'Live');
    await harness.product.ok('PUT', '/v1/networks/net/channels/heard', {});

    const resumedFrom = [];
    page.on('request', (request) => request.url().endsWith('/events') && resumedFrom.push(request.headers()));
    await eventually(async () => {
      await page.clock.fastForward(26_000);
      expect(resumedFrom.at(-1)).toMatchObject({ 'last-event-id': expect.stringMatching(/^[1-9]\d*$/) });
    });
  });

  it('says when it is stale, and catches up on what it missed', async () => {
    const channel = await TestChannel.create(harness.product);
    const page = await harness.open(addressOf(channel));
    const feed = page.getByRole('status', { name: 'Live updates' });
    await expectText(feed, 'Live');
    await channel.cue(cueOf(1, 1));
    await expectText(card(page, 'Cues'), 'Out by REST');

    await page.route('**/events', (route) => route.abort());
    const [server] = harness.product.processes;
    await server.kill();
    await expectText(feed, 'Stale');
    // A card whose first read the kill cut off has an alert of its own.
    await page.getByRole('alert').filter({ hasText: 'Live updates stopped' }).waitFor();
    await expectText(figure(page, 'Audience'), 'did not answer');
    await server.start();
    await channel.announce('missed', undefined, { matchParams: { scte35EventId: 2 } });
    await channel.cue(cueOf(30, 2));
    await channel.untilState('missed', 'COMPLETE');
    expect(await card(page, 'Cues').getByRole('listitem').count()).toBe(1);

    await page.unroute('**/events');
    await expectText(feed, 'Live');
    // Only the feed tells of cues, so this one was replayed, and the first was not.
    await expectText(card(page, 'Cues'), 'matched missed');
    expect(await card(page, 'Cues').getByRole('listitem').count()).toBe(2);
    await expectText(card(page, 'Breaks'), 'missed');
    await eventually(async () => expect(await page.getByRole('alert').count()).toBe(0));
  });
});
