import { signAuthToken } from '#formats/hls';
import { cueOf } from '../../support/test-channel';
import { pathOf } from './answers';
import { untilEventsHandled } from './kafka-records';
import { channelPath, NETWORK, noticesPath, podPath, Recording, urlsIn } from './recording';
import { CAMPAIGNS, CHANNELS, HMAC_KEY } from './settings';

const FAN = { params: { cust_params: 'team=blue' }, device: { type: 'ctv', country: 'US' } };

/**
 * What an operator, an encoder and viewers do to a release, so that it stores some of everything. A release that stores
 * something new adds a step here.
 */
export class History extends Recording {
  private supplyKey = '';

  async setUp(): Promise<void> {
    this.moveOrigin(3);
    await this.put('the rates', `${NETWORK}/exchange/rates`, { base: 'USD', rates: { EUR: 0.8 } });
    for (const [name, settings] of Object.entries(CHANNELS)) {
      await this.put(`the channel ${name}`, channelPath(name), settings);
      this.resources.push({ title: `the breaks of ${name}`, path: `${channelPath(name)}/breaks` });
    }
    for (const [name, settings] of Object.entries(CAMPAIGNS)) {
      await this.ok('PUT', `${NETWORK}/campaigns/${name}`, settings);
      this.reports.push({ title: `the campaign ${name}`, path: `${NETWORK}/campaigns/${name}` });
    }
    const keyOf = (body: object) => this.ok<{ id: string; key: string }>('POST', `${NETWORK}/keys`, body);
    const encoder = await keyOf({ role: 'encoder', name: 'Stadium' });
    const revoked = await keyOf({ role: 'reader', name: 'Old dashboard' });
    await this.ok('DELETE', `${NETWORK}/keys/${revoked.id}`);
    this.supplyKey = (await keyOf({ role: 'supply', name: 'Partner' })).key;
    this.resources.push(
      { title: 'the keys', path: `${NETWORK}/keys` },
      { title: "notices, with an encoder's key", path: noticesPath('match'), key: encoder.key },
      { title: 'the keys, which an encoder may not read', path: `${NETWORK}/keys`, key: encoder.key },
      { title: 'a channel, with a revoked key', path: channelPath('match'), key: revoked.key },
      { title: 'the audit trail', path: `${NETWORK}/audit` },
    );
    this.reports.push(
      ...['channel', 'day,break', 'inventory,source', 'campaign,creative'].map((groups) => ({
        title: `the report by ${groups}`,
        path: `${NETWORK}/reports?groupBy=${groups}`,
      })),
      { title: 'the recount', path: `${NETWORK}/reports/recount` },
    );
  }

  /** With the two that air and the one that is being decided, these make a break in each state. */
  async announceBreaks(): Promise<void> {
    await this.ok('PUT', channelPath('gone'), {});
    await this.ok('DELETE', channelPath('gone'));
    await this.announce('archive', 'scheduled', 30, {
      expectedStartTime: this.timeIn(5 * 3_600_000),
      breakParams: { macros: [{ key: 'sponsor', value: 'boots' }], adTagParams: [{ key: 'ptpln', value: 'short' }] },
      matchParams: { scte35EventId: 73 },
    });
    await this.announce('archive', 'expired', 30, { expectedStartTime: this.timeIn(120_000), expireDuration: '300s' });
    await this.announce('archive', 'deleted', 30, { expectedStartTime: this.timeIn(3_600_000) });
    await this.ok('DELETE', `${noticesPath('archive')}/deleted`);
    this.resources.push({ title: 'a deleted channel', path: channelPath('gone') });
  }

  /** A break of 6 s is decided ahead, and its cue then says 4 s. */
  async airVastBreak(): Promise<void> {
    const open = (body: object) => this.openSession('match', body);
    const [early, refitted, server, absent, erased] = [
      await open(FAN),
      await open(FAN),
      await open({ reporting: 'server', privacy: { usPrivacy: '1YNN' } }),
      // Not a fan, since a capped campaign's reservation will have been released by the time that this viewer asks.
      await open({}),
      await open({}),
    ];
    await this.announce('match', 'first-half', 6);
    await this.untilDecided('match', 'first-half', 5);
    const whole = await this.giveVast('a VAST pod that was pinned before its break was cut short', early, 'first-half');
    await this.ok('POST', `${channelPath('match')}/cues`, { scte35: cueOf(4) });
    await this.until<{ state: string }>(`${channelPath('match')}/breaks/first-half`, (it) => it.state === 'COMPLETE');
    await untilEventsHandled(this.installation.api);
    const short = await this.giveVast('a refitted VAST pod', refitted, 'first-half');
    await this.giveVast('a VAST pod with server-side reporting', server, 'first-half');
    await this.count([...whole, ...short.slice(0, 2)]);
    this.decidedPods.push(this.vastOf('a VAST pod that has to be refitted', absent, 'first-half'));

    await this.ok('DELETE', `/v1/sessions/${erased.sessionId}/data`);
    this.resources.push({ title: 'an erased viewer', path: `${podPath(erased, 'first-half')}/explanation` });
    await this.count(await this.giveVast('a pre-roll', server, 'roll:pre'));
    this.reportOn('match', 'first-half');

    // It stays DECISIONED for as long as any test could take.
    await this.announce('match', 'second-half', 6, { expireDuration: '21600s', matchParams: { scte35EventId: 2 } });
    await this.untilDecided('match', 'second-half', 4);
    this.decidedPods.push(this.vastOf('a VAST pod for a break that is still to come', refitted, 'second-half'));
    this.resources.push({ title: 'a prefetch', path: `${channelPath('match')}/breaks/second-half/prefetch` });
    this.reportOn('match', 'second-half');
  }

  /** The origin marks a break of 8 s, for viewers of each kind. One of its ads has no media. */
  async airHlsBreak(): Promise<void> {
    const open = (body = {}) => this.openSession('stream', body);
    const [stitched, server, both, listed, absent] = [
      await open(),
      await open({ reporting: 'server' }),
      await open(),
      await open(),
      await open(),
    ];
    const stream = 'network/demo/custom_asset/stream';
    const podServed = await this.ok<{ stream_id: string; metadata_url: string; media_verification_url: string }>(
      'POST',
      `/ssai/pods/api/v1/${stream}/stream`,
    );
    await this.announce('stream', 'interval', 8);
    await this.untilDecided('stream', 'interval', 6);
    await this.until<{ creatives: { state: string }[] }>(
      `${channelPath('stream')}/hls/creatives`,
      ({ creatives }) => creatives.filter(({ state }) => state !== 'packaging').length === 4,
    );
    const latecomer = await open();
    // A player with no session of its own has one opened for it.
    await this.firstUrlIn('/v1/master/demo/stream/index.m3u8?ads.team=red');
    const viewers = { 'a stitched viewer': stitched, 'a server-reported viewer': server, 'a viewer of both': both };
    const playlists = new Map<string, string>();
    for (const [who, { manifestUrl }] of Object.entries(viewers)) {
      playlists.set(who, await this.firstUrlIn(manifestUrl));
      await this.read(playlists.get(who) ?? '');
    }
    const shared = await this.firstUrlIn(listed.interstitialsUrl);
    await this.giveVast('the VAST pod of a viewer of both', both, 'interval');

    for (const edge of [5, 16]) {
      this.moveOrigin(edge);
      for (const path of playlists.values()) await this.read(path, edge === 5 ? '/v1/' : '/origin/15.ts');
    }
    for (const [who, { sessionId, trackingUrl }] of Object.entries(viewers)) {
      await this.give(`the playlist of ${who}`, playlists.get(who) ?? '');
      await this.give(`the tracking data of ${who}`, pathOf(trackingUrl));
      const path = `${channelPath('stream')}/hls/sessions/${sessionId}/pods`;
      this.givenPods.push({ title: `the record of the HLS pod of ${who}`, path });
    }
    const segments = urlsIn(await this.read(playlists.get('a stitched viewer') ?? ''));
    for (const [index, path] of segments.entries()) {
      await this.read(path);
      this.media.push({ title: `segment ${index + 1} of a stitched pod`, path, key: null });
    }
    const tracked = urlsIn(await this.read(pathOf(stitched.trackingUrl))).filter((url) => url.endsWith('/impression'));
    this.beacons.push(...tracked);
    await this.count(tracked.slice(0, 1));
    // Fetching a segment is a beacon for this viewer.
    const fetched = urlsIn(await this.read(playlists.get('a server-reported viewer') ?? '')).slice(0, 4);
    this.beacons.push(...fetched);
    await this.count(fetched.slice(0, 2));

    const assetList = pathOf(/X-ASSET-LIST="([^"]+)"/.exec(await this.read(shared, 'X-ASSET-LIST'))?.[1] ?? '');
    await this.give('an asset list', assetList.replace('{$session}', listed.sessionId));
    await this.give(
      'an asset list that was decided just in time',
      assetList.replace('{$session}', latecomer.sessionId),
    );
    const path = assetList.replace('{$session}', absent.sessionId);
    this.decidedPods.push({ title: 'an asset list', path, key: null });

    const signed = { network_code: 'demo', custom_asset_key: 'stream', ad_break_id: 'interval', pd: 8000 };
    const token = signAuthToken(HMAC_KEY, { ...signed, exp: Math.round(this.installation.now() / 1000) + 86_400 });
    const query = new URLSearchParams({ stream_id: podServed.stream_id, pd: '8000', 'auth-token': token }).toString();
    const manifest = await this.give(
      'a pod-serving manifest',
      `/linear/pods/v1/hls/${stream}/ad_break_id/interval.m3u8?${query}`,
    );
    const playlist = await this.give('a pod-serving playlist', urlsIn(manifest)[0] ?? '');
    await this.give('pod-serving timings', `/linear/pods/v1/adv/${stream}/pod.json?ad_break_id=interval&${query}`);
    await this.give('pod-serving metadata', pathOf(podServed.metadata_url));
    const verification = pathOf(podServed.media_verification_url) + (await this.firstMediaIdIn(playlist));
    await this.give('the refusal of a media id that was verified before', verification);
    this.reportOn('stream', 'interval');
  }

  /** Two bids on a supply partner's requests, which clear at their own price. The first is billed. */
  async sell(): Promise<void> {
    for (const id of ['billed', 'open']) {
      const body = { id, tmax: 10_000, imp: [{ id: '1', video: { mimes: ['video/mp4'] } }] };
      const { json } = await this.installation.api.request<{ seatbid: { bid: { burl: string; price: number }[] }[] }>(
        'POST',
        '/openrtb2/auction',
        { body, key: this.supplyKey },
      );
      const bid = json.seatbid[0]?.bid[0];
      if (!bid) throw new Error('There is no bid for the supply partner');
      const burl = pathOf(bid.burl).replace('${AUCTION_PRICE}', String(bid.price));
      this.billingUrls.push(burl);
      if (id === 'billed') await this.count([burl]);
    }
    this.resources.push({ title: 'the sales', path: `${NETWORK}/exchange/sales` });
    this.resources.push({ title: "the bidders' report", path: `${NETWORK}/exchange/bidders` });
  }

  /** Impressions whose trackers and billing notices are left in the queues, since their host is down. */
  async countWhileTrackersAreDown(): Promise<void> {
    const viewer = await this.openSession('match', { reporting: 'server' });
    await this.count(await this.giveVast('a pre-roll whose tracker calls are queued', viewer, 'roll:pre'));
  }

  /** The events of these steps are left in the outbox. */
  async decideWhileKafkaIsDown(): Promise<void> {
    await this.announce('archive', 'unpublished', 30, { expectedStartTime: this.timeIn(4 * 3_600_000) });
    const viewer = await this.openSession('match', FAN);
    await this.giveVast('a pre-roll whose decision is still in the outbox', viewer, 'roll:pre');
  }
}
