import { describeWithBrowser } from '../../../test/support/browser';
import { cueOf, TestChannel } from '../../../test/support/test-channel';
import { addressOf, card, expectFieldError, expectFocus, expectText, field, press, useConsole } from './harness';

const CAMPAIGNS = '/v1/networks/net/campaigns';
const CREATIVES = [{ duration: '15s', mediaFiles: [{ url: 'https://cdn.example/a.mp4' }] }];

describeWithBrowser('editing in the console', () => {
  const harness = useConsole();
  const read = (path) => harness.product.ok('GET', path);
  const expectSaid = (page, text) => expectText(page.locator('[aria-live]'), text);

  it("announces a break in the operator's time zone, edits it and cancels it", async () => {
    const channel = await TestChannel.create(harness.product);
    const { key } = await harness.newKey('encoder');
    const page = await harness.open(addressOf(channel), { key, timezoneId: 'Asia/Kolkata' });
    const startMs = (Math.floor(Date.now() / 60_000) + 60) * 60_000;
    await press(page, 'Announce a break');
    await field(page, 'Break id').fill('half-time');
    await field(page, 'Start').fill(new Date(startMs + 5.5 * 3_600_000).toISOString().slice(0, 16));
    await field(page, 'Length').fill('a while');
    await press(page, 'Announce');
    await expectFieldError(field(page, 'Length'), 'Length must be');
    await expectFocus(field(page, 'Length'));
    await field(page, 'Length').fill('90');
    await press(page, 'Announce');
    await expectText(page.getByRole('main'), 'half-time Scheduled');
    const path = `${channel.adBreaks}/half-time`;
    expect(Date.parse((await read(path)).expectedStartTime)).toBe(startMs);

    await press(page, 'Edit break');
    await harness.product.ok('PATCH', path, { expireDuration: '600s' });
    await expectText(card(page, 'History'), 'changed expireDuration');
    await field(page, 'Length').fill('45');
    await press(page, 'Save');
    await expectText(card(page, 'History'), 'encoder changed expectedDuration.');
    expect(await read(path)).toMatchObject({ expectedDuration: '45s', expireDuration: '600s' });

    await press(page, 'Cancel break');
    await press(page.getByRole('dialog'), 'Cancel break');
    await expectText(card(page, 'Breaks'), 'No breaks yet');
    expect((await harness.product.request('GET', path)).status).toBe(404);
  });

  it('sends a cue', async () => {
    const channel = await TestChannel.create(harness.product);
    const page = await harness.open(addressOf(channel));
    await press(page, 'Send a cue');
    await field(page, 'SCTE-35 cue').fill(cueOf(120, 9));
    await press(page, 'Send');
    await expectSaid(page, 'It starts a break of 120 s (event 9).');
    await expectText(card(page, 'Breaks'), 'On air');
  });

  it('creates a channel, but not over one that exists, and deletes it', async () => {
    const existing = await TestChannel.create(harness.product, { floorCpm: 7 });
    const page = await harness.open('/net/new-channel');
    await field(page, 'Asset key').fill(existing.assetKey);
    await press(page, 'Create channel');
    await expectFieldError(field(page, 'Asset key'), 'is taken');
    expect((await read(existing.path)).floorCpm).toBe(7);

    await field(page, 'Asset key').fill('final');
    await press(page, 'Add bidder');
    await field(page, 'Id').fill('dsp');
    await field(page, 'URL').fill('dsp.example');
    await press(page, 'Create channel');
    await expectFieldError(field(page, 'URL'), 'must be an http or https URL');
    await field(page, 'URL').fill('https://dsp.example/bid');
    await press(page, 'Create channel');
    await expectText(card(page, 'Demand sources'), 'dsp Bidder');

    await page.getByRole('link', { name: 'Preview' }).click();
    await expectText(page.getByRole('main'), 'This channel has no HLS origin');
    await page.getByRole('link', { name: 'Settings' }).first().click();
    await press(page, 'Delete channel');
    await press(page.getByRole('dialog'), 'Delete channel');
    await expectSaid(page, 'deleted');
    expect((await harness.product.request('GET', '/v1/networks/net/channels/final')).status).toBe(404);
  });

  it('keeps the secrets and the settings that the form does not show, by form and as JSON', async () => {
    const channel = await TestChannel.create(harness.product, {
      hmacKey: 'a secret',
      auction: { pricing: 'second' },
      justInTimeDeadline: '10s',
      adServers: [
        { id: 'first', url: 'https://first.example/vast' },
        {
          id: 'second',
          url: `${harness.partner.url}/vast`,
          timeout: '10s',
          keepPods: true,
          headers: { 'x-token': 'hidden' },
        },
      ],
    });
    const before = await read(channel.path);
    const page = await harness.open(addressOf(channel, '/settings'));
    await field(page, 'Floor CPM').fill('');
    await field(page, 'Floor CPM').pressSequentially('2.05');
    await press(page, 'Remove ad server 1');
    await press(page, 'JSON');
    const json = page.getByRole('textbox');
    const text = await json.inputValue();

    await json.fill(text.slice(1));
    await expectText(page.getByRole('alert'), 'not valid JSON');
    await press(page, 'Save channel');
    await json.fill(text.replace('"play_remaining"', '"never"'));
    await press(page, 'Save channel');
    await expectText(page.getByRole('alert'), 'lateJoinPolicy');
    await json.fill(text.replace('"play_remaining"', '"skip_to_content"'));
    await press(page, 'Form');
    await press(page, 'Save channel');
    await expectSaid(page, 'saved');

    expect(await read(channel.path)).toEqual({
      ...before,
      floorCpm: 2.05,
      lateJoinPolicy: 'skip_to_content',
      adServers: [before.adServers[1]],
      revision: before.revision + 1,
      updateTime: expect.any(String),
    });
    await harness.product.request('GET', `${channel.path}/vast?duration=30s`);
    expect(harness.partner.calls('/vast').map(({ headers }) => headers['x-token'])).toEqual(['hidden']);
  });

  it('warns of a change made elsewhere, and keeps what was typed until asked', async () => {
    const channel = await TestChannel.create(harness.product);
    const page = await harness.open(addressOf(channel, '/settings'));
    await field(page, 'Display name').fill('Mine');
    await harness.product.ok('PUT', channel.path, { displayName: 'Theirs' });
    await expectText(page.getByRole('alert'), 'has been changed since you opened it');
    expect(await field(page, 'Display name').inputValue()).toBe('Mine');
    await press(page, 'Load the new version');
    expect(await field(page, 'Display name').inputValue()).toBe('Theirs');
  });

  it('creates, pauses and edits a campaign', async () => {
    const page = await harness.open('/net/new-campaign');
    const typed = { Id: 'spring', Name: 'Spring sale', CPM: 'lots', Countries: 'gb, atlantis', Length: '15' };
    for (const [label, text] of Object.entries(typed)) await field(page, label).fill(text);
    await press(page, 'Create campaign');
    await expectFieldError(field(page, 'CPM'), 'CPM must be a number');
    await expectFieldError(field(page, 'Media URL'), 'is required');
    await expectFieldError(field(page, 'Countries'), 'ISO 3166-1');
    const mended = { CPM: '25', Countries: 'gb, us', 'Media URL': 'https://cdn.example/spring.mp4' };
    for (const [label, text] of Object.entries(mended)) await field(page, label).fill(text);
    await press(page, 'Create campaign');

    const row = page.getByRole('row', { name: 'Spring sale' });
    await press(row, 'Pause');
    await expectText(row, 'Paused');
    await row.getByRole('link').click();
    await press(page, 'VAST tag');
    await field(page, 'Tag URL').fill('https://ads.example/spring');
    await press(page, 'Save campaign');
    await expectSaid(page, 'saved');
    expect(await read(`${CAMPAIGNS}/spring`)).toMatchObject({
      cpm: 25,
      paused: true,
      targeting: { countries: ['GB', 'US'] },
      creatives: [{ duration: '15s', vastTagUrl: 'https://ads.example/spring' }],
    });
  });

  it('shows a reader everything, and offers nothing that changes anything', async () => {
    const channel = await TestChannel.create(harness.product, { displayName: 'Semi-final', floorCpm: 3 });
    await channel.announce('later', 600_000);
    await harness.product.ok('PUT', `${CAMPAIGNS}/house`, { displayName: 'Our promo', creatives: CREATIVES });
    const page = await harness.open('', { key: (await harness.newKey('reader')).key });
    const refused = [];
    page.on('response', (response) => response.status() >= 400 && refused.push(response.url()));

    const pages = {
      '/net/channels': 'Semi-final',
      [addressOf(channel)]: 'later Scheduled',
      [addressOf(channel, '/breaks/later')]: 'Announced',
      [addressOf(channel, '/settings')]: 'Only an admin key',
      '/net/campaigns': 'Our promo',
      '/net/campaigns/house': 'Only an admin key',
    };
    for (const [address, text] of Object.entries(pages)) {
      await page.goto(`${harness.product.url}/#${address}`);
      await expectText(page.getByRole('main'), text);
      const offered = await page.locator('main :is(button, .button):visible:not(:disabled)').allInnerTexts();
      expect(offered.filter((name) => /announce|edit|cancel|send|save|delete|new|pause|add/i.test(name))).toEqual([]);
      expect(await page.locator('main input:enabled:not([type=search])').count()).toBe(0);
    }
    expect(await field(page, 'Name').inputValue()).toBe('Our promo');
    expect(refused).toEqual([]);
  });
});
