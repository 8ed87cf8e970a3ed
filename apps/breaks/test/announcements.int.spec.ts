import { encodeCue, spliceNull } from '#formats/scte35';
import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { eventually } from '../../../test/support/wait';
import { cueIn, cueOut, inSeconds, newChannel } from './fixtures';

let api: Breakwater;
beforeAll(async () => void (api = await startBreakwater()));
afterAll(() => api.stop());

const requestError = async (method, path, body?) => (await api.request(method, path, { body })).json.error;
const ids = ({ adBreaks }) => adBreaks.map(({ name }) => name.split('/').at(-1));
const LATER = () => ({ expectedStartTime: inSeconds(3_600) });

describe('the Ad Break API', () => {
  it("reads protobuf's JSON and answers in Google's forms", async () => {
    const channel = await newChannel(api, { customAssetKey: 'forms' });
    const startMs = Math.floor(Date.now() / 1000 + 600) * 1000;
    const inIndia = new Date(startMs + 330 * 60_000).toISOString().replace('.000Z', '.1234+05:30');
    const breakParams = { macros: [{ key: 'some_key', value: '' }], adTagParams: [{ key: 'mridx', value: '7' }] };
    const created = await api.ok('POST', '/v1/adBreaks/networks/tv/customAssets/forms/adBreaks?ad_break_id=b1', {
      name: 'ignored',
      break_state: 'BREAK_STATE_COMPLETE',
      expected_duration: '29.970000001s',
      expected_start_time: inIndia,
      expireDuration: null,
      scte35_cue_out: `0x${Buffer.from(cueOut(1, 30), 'base64').toString('hex')}`,
      podTemplateName: '',
      break_params: { macros: breakParams.macros, ad_tag_params: breakParams.adTagParams },
    });

    expect(created).toEqual({
      name: `networks/tv/assets/${channel.assetKey}/adBreaks/b1`,
      createTime: expect.stringMatching(/^[\d-]+T[\d:]+(\.\d{3})?Z$/),
      expectedDuration: '29.970000001s',
      expectedStartTime: new Date(startMs).toISOString().replace('.000Z', '.123400Z'),
      expireDuration: '1800s',
      scte35CueOut: cueOut(1, 30),
      breakParams,
      breakState: 'BREAK_STATE_SCHEDULED',
      breakSequence: 7,
    });
    expect(await api.ok('GET', `${channel.adBreaks}/b1`)).toEqual(created);
    expect(await api.ok('PATCH', `${channel.adBreaks}/b1?updateMask=*`, created)).toEqual(created);
    expect((await channel.announce('b2')).breakSequence).toBe(8);
  });

  it('refuses a bad announcement by naming the field, and stores nothing', async () => {
    const channel = await newChannel(api);
    const cases = [
      [{ expectedDuration: null }, 'expectedDuration: is required'],
      [{ expectedDuration: 30 }, 'expectedDuration: must be seconds'],
      [{ expectedDuration: '-30s' }, 'expectedDuration: must be seconds'],
      [{ expectedDuration: '0s' }, 'expectedDuration: must be from'],
      [{ expected_duration: '30s' }, 'expectedDuration: is given twice'],
      [{ expectedStartTime: '2030-02-30T10:00:00Z' }, 'expectedStartTime: must be an RFC 3339 time'],
      [{ expectedStartTime: '2020-02-03T10:00:00' }, 'expectedStartTime: must be an RFC 3339 time'],
      [{ expectedStartTime: inSeconds(6 * 3_600 + 600) }, 'expectedStartTime: is more than 6 hours ahead'],
      [{ expireDuration: '299.999999999s' }, 'expireDuration: must be from 5m to 6h'],
      [{ expireDuration: '21601s' }, 'expireDuration: must be from 5m to 6h'],
      [{ scte35CueOut: cueOut(1, 30).replace('AAAA', 'AAAB') }, 'CUE_CRC_MISMATCH'],
      [{ scte35CueOut: Buffer.from(encodeCue(spliceNull({}))).toString('base64') }, 'must be a splice_insert'],
      [{ matchParams: {} }, 'matchParams: must set at least one'],
      [{ matchParams: { breakDuration: false, scte35Upid: '' } }, 'matchParams: must set at least one'],
      [{ matchParams: { scte35EventId: 2 ** 32 } }, 'matchParams.scte35EventId: must be a whole number'],
      [{ breakParams: { macros: [{ key: 'k' }] } }, 'breakParams.macros[0].value: is required'],
      [{ expectedDurration: '30s' }, 'expectedDurration: is not a known field'],
    ] as const;
    for (const [fields, message] of cases) {
      expect(await requestError('POST', channel.adBreaks, { expectedDuration: '30s', ...fields })).toMatchObject({
        code: 400,
        status: 'INVALID_ARGUMENT',
        message: expect.stringContaining(message),
      });
    }
    expect(
      (await requestError('POST', `${channel.adBreaks}?adBreakId=current`, { expectedDuration: '30s' })).code,
    ).toBe(400);
    expect(await api.ok('GET', channel.adBreaks)).toEqual({ adBreaks: [] });
  });

  it('lets only one of several concurrent requests take an id, and frees it on delete', async () => {
    const channel = await newChannel(api);
    const create = () => api.request('POST', `${channel.adBreaks}?adBreakId=b`, { body: { expectedDuration: '30s' } });
    const answers = await Promise.all([create(), create(), create()]);
    expect(answers.map(({ json }) => json.error?.status ?? 'made').sort()).toEqual([
      'ALREADY_EXISTS',
      'ALREADY_EXISTS',
      'made',
    ]);
    expect(await api.ok('DELETE', `${channel.adBreaks}/b`)).toEqual({});
    expect((await requestError('GET', `${channel.adBreaks}/b`)).status).toBe('NOT_FOUND');
    expect((await create()).status).toBe(200);
  });

  it('pages newest first while breaks come and go, and lists only announced ones', async () => {
    const channel = await newChannel(api);
    await channel.cue(cueOut(1, 30));
    for (let n = 1; n <= 12; n++) await channel.announce(`b${n}`);
    const first = await api.ok('GET', channel.adBreaks);
    expect(ids(first)).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3].map((n) => `b${n}`));

    await channel.announce('b13');
    await api.ok('DELETE', `${channel.adBreaks}/b3`);
    const second = await api.ok('GET', `${channel.adBreaks}?page_size=1000&page_token=${first.nextPageToken}`);
    expect(ids(second)).toEqual(['b2', 'b1']);
    expect(second.nextPageToken).toBeUndefined();
    const other = await newChannel(api);
    for (const query of [`pageToken=${first.nextPageToken}`, 'pageToken=x', 'pageSize=-1']) {
      expect((await requestError('GET', `${other.adBreaks}?${query}`)).status).toBe('INVALID_ARGUMENT');
    }
  });

  it('patches the fields in the body, or sets and clears those in the mask', async () => {
    const channel = await newChannel(api);
    const macros = [{ key: 'a', value: '1' }];
    await channel.announce('b', {
      ...LATER(),
      customParams: 'x=1',
      breakParams: { macros },
      matchParams: { scte35EventId: 1 },
    });
    const patch = (query, body) => api.request('PATCH', `${channel.adBreaks}/b${query}`, { body });

    expect((await patch('', { expectedDuration: '3.5s' })).json).toMatchObject({
      expectedDuration: '3.500s',
      customParams: 'x=1',
    });
    const { json } = await patch('?update_mask=custom_params,breakParams.ad_tag_params,name', {
      expectedDuration: '99s',
      breakParams: { adTagParams: macros },
    });
    expect(json).toMatchObject({ expectedDuration: '3.500s', breakParams: { macros, adTagParams: macros } });
    expect(json.customParams).toBeUndefined();
    for (const mask of ['expectedDuration', 'matchParams.scte35EventId', 'constructor']) {
      expect((await patch(`?updateMask=${mask}`, {})).json.error.status).toBe('INVALID_ARGUMENT');
    }
    expect((await patch('?updateMask=expectedStartTime', {})).json.breakState).toBe('BREAK_STATE_DECISIONED');
    expect((await patch('', { expectedDuration: '5s' })).json.error.status).toBe('FAILED_PRECONDITION');
    await channel.cue(cueOut(1, 30));
    expect((await requestError('DELETE', `${channel.adBreaks}/b`)).status).toBe('FAILED_PRECONDITION');
  });

  it('moves from SCHEDULED to DECISIONED to EXPIRED by the clock', async () => {
    const channel = await newChannel(api, { prefetch: { lead: '60s' } });
    await channel.announce('far', LATER());
    await channel.announce('near', { expectedStartTime: inSeconds(62) });
    await channel.announce('missed', { expectedStartTime: inSeconds(-298), expireDuration: '300s' });
    const states = async () => (await channel.breaks()).map(({ state }) => state);
    await eventually(async () => expect(await states()).toEqual(['SCHEDULED', 'DECISIONED', 'EXPIRED']));

    await api.ok('PUT', channel.path, { prefetch: { lead: '1h' } });
    expect((await channel.get('far')).state).toBe('DECISIONED');
    await channel.cue(cueOut(1, 30));
    expect(await states()).toEqual(['DECISIONED', 'COMPLETE', 'EXPIRED']);
  });
});

describe('the other dialects', () => {
  it('EABN v1 and the first EABN announce the same breaks', async () => {
    const channel = await newChannel(api, {}, 'eabn');
    const v1 = `/v1/networks/eabn/assets/${channel.assetKey}/adBreaks`;
    await api.ok('POST', `${v1}?adBreakId=one`, { expectedDuration: '15s' });
    const first = { adBreak: { assetKey: channel.assetKey, expectedDuration: '20s', custParams: 'a=b' } };
    await api.ok('POST', '/v1/adBreaks', first);
    const listed = await api.ok('GET', channel.adBreaks);
    expect(listed.adBreaks).toMatchObject([
      { expectedDuration: '20s', customParams: 'a=b' },
      { expectedDuration: '15s' },
    ]);
    expect(await api.ok('GET', v1)).toEqual(listed);

    await api.ok('PUT', `/v1/networks/twin/channels/${channel.assetKey}`, {});
    expect((await requestError('POST', '/v1/adBreaks', first)).message).toContain('Several networks');
    const { key } = await api.ok('POST', '/v1/networks/twin/keys', { role: 'encoder' });
    expect((await api.request('POST', '/v1/adBreaks', { key, body: first })).json.name).toMatch(/^networks\/twin\//);
  });

  it('the Ad Manager API creates, patches, reads and deletes', async () => {
    const channel = await newChannel(api, { customAssetKey: 'manager' });
    const path = `/v1/networks/tv/liveStreamEventsByAssetKey/${channel.assetKey}/adBreaks`;
    const byCustomKey = '/v1/networks/tv/liveStreamEventsByCustomAssetKey/manager/adBreaks';
    const created = await api.ok('POST', byCustomKey, { adBreakId: 'b', duration: '30s', ...LATER() });
    expect(created).toMatchObject({ name: `${path.slice(4)}/b`, customAssetKey: 'manager', breakState: 'SCHEDULED' });
    expect(created.breakSequence).toBeUndefined();
    expect((await requestError('POST', path, { adBreakId: 'Upper', duration: '30s' })).message).toContain('lowercase');
    expect((await requestError('PATCH', `${path}/b`, { duration: '45s' })).message).toBe('updateMask: is required');
    expect((await requestError('PATCH', `${path}/b?updateMask=adBreakId`, {})).code).toBe(400);
    await api.ok('PATCH', `${path}/b?updateMask=duration`, { ...created, duration: '45s' });
    expect((await channel.get('b')).expectedDuration).toBe('45s');

    await channel.cue(cueOut(1, 45, 10));
    await channel.cue(cueIn(1, 30));
    const byId = `/v1/networks/tv/liveStreamEvents/${channel.id}/adBreaks/b`;
    expect(await api.ok('GET', byId)).toMatchObject({ duration: '20s', breakState: 'COMPLETE', breakSequence: '1' });
    expect((await requestError('GET', byId.replace('/tv/', '/other/'))).code).toBe(404);
    const { adBreakId } = await api.ok('POST', path, { duration: '30s' });
    expect(await api.ok('DELETE', `${path}/${adBreakId}`)).toEqual({});
  });

  it('the Ad Manager API lists pending breaks first, and filters, orders, skips and counts', async () => {
    const channel = await newChannel(api);
    const list = (query) => api.ok('GET', `/v1/networks/tv/liveStreamEvents/${channel.id}/adBreaks?${query}`);
    await channel.announce('a', LATER());
    await channel.announce('b');
    await channel.announce('c', LATER());
    await channel.cue(cueOut(1, 30));

    const first = await list('pageSize=2');
    expect(ids(first)).toEqual(['c', 'a']);
    expect(first.totalSize).toBeUndefined();
    expect(ids(await list(`pageSize=2&pageToken=${first.nextPageToken}`))).toEqual(['b']);
    const filtered = await list('filter=break_state = SCHEDULED&orderBy=adBreakId&skip=1&$fields=adBreaks,total_size');
    expect(ids(filtered)).toEqual(['c']);
    expect(filtered.totalSize).toBe(2);
    await expect(list('filter=duration>3')).rejects.toThrow('filter: must be terms');
  });
});
