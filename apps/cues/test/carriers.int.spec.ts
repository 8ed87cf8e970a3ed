import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { encodeCue, mpegCrc32, privateCommand, spliceInsert } from '#formats/scte35';
import { cuePackets, id3Packets, transportStream } from '../../../libs/formats/markers/test/samples';
import { type Breakwater, startBreakwater } from '../../../test/support/breakwater';
import { readCorpus } from '../../../test/support/corpus';
import { describeWithCorpus } from '../../../test/support/describe-if';
import { type Partner, startPartner } from '../../../test/support/loopback';
import { id3Tag, pcrPacket, tablePackets } from '../../../test/support/transport-stream';
import { eventually } from '../../../test/support/wait';
import { cueIn, cueOut, inSeconds, lengthInSeconds, newChannel } from '../../breaks/test/fixtures';
import { dated, playlist, watchedChannel } from './origin';

let api: Breakwater;
let partner: Partner;
beforeAll(async () => {
  api = await startBreakwater();
  partner = await startPartner();
});
afterAll(() => Promise.all([api.stop(), partner.close()]));

const bytes = (cue: string) => Buffer.from(cue, 'base64');
const hex = (cue: string) => `0x${bytes(cue).toString('hex')}`;
const post = ({ path }, body, type = 'application/octet-stream', route = 'cues') =>
  api.request('POST', `${path}/${route}`, { body, headers: { 'content-type': type } });
const stream = (nowSeconds: number, ...cues: string[]) =>
  transportStream(tablePackets(), pcrPacket(nowSeconds * 90_000), cuePackets(...cues.map(bytes)));
const esam = (cue: string, utcPoint: string) =>
  `<SignalProcessingEvent><AcquiredSignal acquisitionPointIdentity="p" acquisitionSignalID="s1"><UTCPoint utcPoint="${utcPoint}"/>` +
  `<BinaryData signalType="SCTE35">${cue}</BinaryData></AcquiredSignal></SignalProcessingEvent>`;

/** Returns each break as a pair: its start in seconds after `zeroMs`, and its length in seconds. */
const spans = async (channel, zeroMs) =>
  (await channel.breaks()).map((each) => [(Date.parse(each.startTime) - zeroMs) / 1000, lengthInSeconds(each)]);
const expectSpans = (channel, zeroMs, expected) =>
  eventually(async () => expect(await spans(channel, zeroMs)).toEqual(expected));

describe('cues that are sent to us', () => {
  it('reads JSON, text and bytes however they are labelled', async () => {
    const channel = await newChannel(api);
    const bodies = [
      [JSON.stringify({ scte35: hex(cueOut(1, 30)) }), 'application/x-www-form-urlencoded'],
      [`${cueOut(2, 30)}\r\n`, 'text/plain'],
      [Buffer.from(`\uFEFF${hex(cueOut(3, 30))}`, 'utf16le'), 'text/plain'],
      [bytes(cueOut(4, 30)), 'application/octet-stream'],
    ] as const;
    for (const [body, type] of bodies) expect((await post(channel, body, type)).status).toBe(202);
    expect((await channel.breaks()).map(({ servedBreak }) => servedBreak.scte35CueOut)).toEqual(
      [1, 2, 3, 4].map((id) => cueOut(id, 30)),
    );
  });

  it('refuses a bad CRC and an encrypted cue by name, opens nothing for a private command, and goes on', async () => {
    const channel = await newChannel(api);
    const flipped = bytes(cueOut(1, 30)).fill(9, 15, 16);
    const encrypted = bytes(cueOut(1, 30)).fill(0x82, 4, 5);
    encrypted.writeUInt32BE(mpegCrc32(encrypted.subarray(0, -4)), encrypted.length - 4);
    for (const [body, reason] of [
      [flipped, 'CUE_CRC_MISMATCH'],
      [encrypted, 'CUE_ENCRYPTED'],
      ['', 'CUE_BAD_TEXT'],
    ]) {
      const { status, json } = await post(channel, body);
      expect({ status, reason: json.error.details[0].reason }).toEqual({ status: 400, reason });
    }
    expect(
      (await post(channel, encodeCue(privateCommand({ identifier: 1, privateBytes: '00' })))).json.signals,
    ).toEqual([]);
    expect((await post(channel, Buffer.alloc(1024 * 1024 + 1, 'A'))).status).toBe(413);
    expect(await channel.breaks()).toEqual([]);

    const components = [1, 2].map((componentTag) => ({ componentTag, ptsTime: componentTag * 900 }));
    await post(channel, encodeCue(spliceInsert({ spliceEventId: 5, outOfNetworkIndicator: true, components })));
    expect(await channel.breaks()).toHaveLength(1);
  });

  it('answers ESAM with noop, and starts the break at its UTCPoint', async () => {
    const channel = await newChannel(api);
    const now = Date.now();
    for (const route of ['esam', 'cues']) {
      const { status, text } = await post(channel, esam(cueOut(1, 30, 50), inSeconds(8, now)), 'text/xml', route);
      expect(status).toBe(200);
      expect(text).toMatch(/action="noop".*acquisitionSignalID="s1"/);
    }
    expect(await spans(channel, now)).toEqual([[8, 30]]);
    expect((await post(channel, '<html/>', 'text/xml', 'esam')).status).toBe(400);
  });

  it("places an uploaded stream's cues by their PTS, once however often it is sent", async () => {
    const channel = await newChannel(api);
    const now = Date.now();
    const file = stream(100, cueOut(1, 30, 110), cueIn(1, 130), cueOut(1, 15, 200));
    for (let n = 0; n < 2; n++) await post(channel, file, 'video/mp2t', `cues?startTime=${inSeconds(0, now)}`);
    expect(await spans(channel, now)).toEqual([
      [10, 20],
      [100, 15],
    ]);
    expect((await post(channel, 'not a stream', 'video/mp2t')).json.error.message).toContain('no programme was found');
  });

  it('finds cue text in ID3 timed metadata', async () => {
    const channel = await newChannel(api);
    const now = Date.now();
    const tag = id3Tag('TXXX', Buffer.from(`\x03SCTE35\0${cueOut(1, 30)}`));
    const file = transportStream(tablePackets(), pcrPacket(0), id3Packets(4 * 90_000, tag));
    await post(channel, file, 'video/mp2t', `cues?startTime=${inSeconds(0, now)}`);
    expect(await spans(channel, now)).toEqual([[4, 30]]);
  });

  it('decodes a cue for a reader, and does nothing with it', async () => {
    const channel = await newChannel(api);
    const { key } = await api.ok('POST', '/v1/networks/tv/keys', { role: 'reader' });
    const { json } = await api.request('POST', `${channel.path}/cues/decode`, { key, body: { scte35: cueOut(1, 30) } });
    expect(json).toMatchObject({ cue: { spliceCommandType: 5 }, signals: [{ kind: 'out', duration: '30s' }] });
    expect(await channel.breaks()).toEqual([]);
  });
});

describeWithCorpus('public samples', () => {
  it('an uploaded recording gives its break', async () => {
    const channel = await newChannel(api);
    const now = Date.now();
    await post(
      channel,
      readCorpus('mpegts/eyevinn-ad-break.ts'),
      'application/octet-stream',
      `cues?startTime=${inSeconds(0, now)}`,
    );
    expect(await spans(channel, now)).toEqual([[10.767, 20]]);
  });

  it('an ESAM event with a bad CRC is passed on, with a note, and makes no break', async () => {
    const channel = await newChannel(api);
    expect((await post(channel, readCorpus('esam/rust-pois-event.xml'), 'text/xml', 'esam')).text).toContain(
      'CRC mismatch',
    );
    expect(await channel.breaks()).toEqual([]);
  });
});

describe('a watched origin', () => {
  it.concurrent('every spelling of a cue-out is a 45 s break, and both cue-ins end it', async () => {
    const zero = Date.now() - 600_000;
    const channel = await watchedChannel(api, partner, playlist(dated(zero), 1));
    await channel.serve();
    const outs = ['45', '"45.0"', 'DURATION=45', 'DURATION="45.000"'];
    const tags = outs.flatMap((value, n) => [`#EXT-X-CUE-OUT:${value}`, 2, `#EXT-X-CUE-IN${n % 2 ? ':' : ''}`, 1]);
    await channel.serve(playlist(dated(zero), 1, ...tags));
    await expectSpans(
      channel,
      zero,
      [6, 24, 42, 60].map((start) => [start, 12]),
    );
    expect((await channel.breaks()).map(({ servedBreak }) => servedBreak.detectedDuration)).toEqual(
      Array(4).fill('45s'),
    );
  });

  it.concurrent('joining mid-break finds the start, and the next break inherits nothing', async () => {
    const zero = Date.now();
    const joined = [dated(zero), '#EXT-X-CUE-OUT-CONT:ElapsedTime=18,Duration=45', 1];
    const channel = await watchedChannel(api, partner, playlist(...joined));
    await expectSpans(channel, zero, [[-18, 45]]);
    await channel.serve(playlist(...joined, '#EXT-X-CUE-IN', 1, '#EXT-X-CUE-OUT', 1));
    await expectSpans(channel, zero, [
      [-18, 24],
      [12, 120],
    ]);
  });

  it.concurrent('two date ranges with one ID are one break', async () => {
    const zero = Date.now();
    const range = `#EXT-X-DATERANGE:ID="b7",START-DATE="${inSeconds(6, zero)}"`;
    const opened = [dated(zero), 1, `${range},PLANNED-DURATION=30,SCTE35-OUT=${hex(cueOut(7, 30))}`, 2];
    const channel = await watchedChannel(api, partner, playlist(...opened));
    await expectSpans(channel, zero, [[6, 30]]);
    await channel.serve(playlist(...opened, `${range},DURATION=12,SCTE35-IN=${hex(cueIn(7))}`, 1));
    await expectSpans(channel, zero, [[6, 12]]);
  });

  it.concurrent('an early marker only announces, and its break starts once, at the real cue-out', async () => {
    const zero = Date.now();
    const announced = [dated(zero), '#EXT-X-CUE-OUT:DURATION=30,ID="k3",X-TYPE="EABN"', 1];
    const channel = await watchedChannel(api, partner, playlist(...announced));
    await eventually(async () =>
      expect(await channel.breaks()).toMatchObject([{ adBreakId: 'k3', state: 'DECISIONED', origin: 'notice' }]),
    );
    expect(await api.ok('GET', channel.adBreaks)).toEqual({ adBreaks: [] });
    await channel.serve(playlist(...announced, 1, '#EXT-X-CUE-OUT:DURATION=30,ID="k3"', 1));
    await expectSpans(channel, zero, [[12, 30]]);
  });

  it.concurrent("a break is placed on the stream's clock, which the status shows", async () => {
    const zero = Date.now() - 96_000;
    const channel = await watchedChannel(api, partner, playlist(dated(zero), '#EXT-X-CUE-OUT:30', 1));
    await expectSpans(channel, zero, [[0, 30]]);
    await eventually(async () => expect(Date.parse((await channel.status()).streamTime)).toBe(zero + 6_000));
  });

  it.concurrent('a DASH event is placed by its period and offset, and a past one is left alone', async () => {
    const zero = Date.now() - 200_000;
    const event = (id, time) =>
      `<Event id="${id}" presentationTime="${time}"><Signal><Binary>${cueOut(id, 300 ** (id - 1))}</Binary></Signal></Event>`;
    const events = (offset, content) =>
      `<EventStream schemeIdUri="urn:scte:scte35:2014:xml+bin" timescale="1000" presentationTimeOffset="${offset}">${content}</EventStream>`;
    const mpd = `<MPD type="dynamic" availabilityStartTime="${inSeconds(0, zero)}">
      <Period start="PT0S">${events(0, event(1, 10_000))}</Period>
      <Period start="PT200S">${events(50_000, event(2, 62_000))}</Period></MPD>`;
    await expectSpans(await watchedChannel(api, partner, mpd, 'dashUrl'), zero, [[212, 300]]);
  });

  it.concurrent('makes one break of a cue that comes by REST, ESAM and a playlist on a slow clock', async () => {
    const zero = Date.now() - 90_000;
    const channel = await watchedChannel(api, partner, playlist(dated(zero), 1));
    await channel.announce('first');
    await channel.announce('second');
    await channel.cue(cueOut(1, 300, 50));
    await post(channel, esam(cueOut(1, 300, 50), inSeconds(4)), 'text/xml', 'esam');
    await channel.serve(playlist(dated(zero), 1, '#EXT-X-CUE-OUT:300', 1));
    await channel.serve(playlist(dated(zero), 1, '#EXT-X-CUE-OUT:300', 3, '#EXT-X-CUE-IN', 1));
    await eventually(async () => expect(lengthInSeconds(await channel.get('first'))).toBe(18));
    expect(await channel.breaks()).toMatchObject([{ carriers: ['rest', 'esam', 'hls'] }, { state: 'DECISIONED' }]);
  });

  it.concurrent('follows a multivariant playlist, and shows when the origin is down or a marker is bad', async () => {
    const channel = await watchedChannel(api, partner, '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlow.m3u8\n');
    const variant = `${channel.originPath}low.m3u8`;
    partner.on(variant, (_call, response) => response.writeHead(503).end());
    await eventually(async () =>
      expect(await channel.status()).toMatchObject({ state: 'down', problem: expect.stringContaining('503') }),
    );
    partner.on(variant, () =>
      playlist('#EXT-OATCLS-SCTE35:/DA=', '#EXT-X-CUE-OUT:300', (partner.calls(variant).length % 2) + 1),
    );
    await eventually(async () =>
      expect(await channel.status()).toMatchObject({ state: 'ok', faults: [{ code: 'CUE_TRUNCATED' }] }),
    );
    await eventually(async () => expect(await channel.breaks()).toHaveLength(1));
    await api.ok('PUT', channel.path, { origin: channel.origin, cues: { watchOrigin: false } });
    expect(await channel.status()).toBeUndefined();
  });

  it.concurrent('shows a playlist that has stopped changing as silent, until it moves again', async () => {
    const channel = await watchedChannel(api, partner, playlist(2));
    await eventually(async () =>
      expect(await channel.status()).toMatchObject({ state: 'silent', problem: 'The playlist has stopped changing' }),
    );
    partner.on(channel.originPath, () => playlist(partner.calls(channel.originPath).length));
    await eventually(async () => expect((await channel.status()).state).toBe('ok'));
  });

  it.concurrent('receives cues over UDP once its port is free, and maps their PTS to the wall clock', async () => {
    const [portHolder, sender] = [createSocket('udp4'), createSocket('udp4')];
    await once(portHolder.bind(0, '127.0.0.1'), 'listening');
    const { port } = portHolder.address();
    const channel = await newChannel(api, { cues: { udp: { port } } });
    const expectStatus = (source) =>
      eventually(async () =>
        expect(await api.ok('GET', `${channel.path}/cues/status`)).toMatchObject({ sources: [source] }),
      );
    await expectStatus({ state: 'down', problem: expect.stringContaining('EADDRINUSE') }).finally(() =>
      portHolder.close(),
    );
    await expectStatus({ state: 'silent' });

    const sentMs = Date.now();
    for (const nowSeconds of [100, 100.1, 100.2])
      sender.send(stream(nowSeconds, cueOut(1, 30, 400)), port, '127.0.0.1');
    await expectStatus({ lastSignalTime: expect.any(String) }).finally(() => sender.close());
    await eventually(async () => expect(await channel.breaks()).toMatchObject([{ carriers: ['udp'] }]));
    const [{ startTime, expectedStartTime }] = await channel.breaks();
    expect(expectedStartTime).toBe(startTime);
    expect(Date.parse(startTime) - 300_000).toBeGreaterThanOrEqual(sentMs - 200);
    expect(Date.parse(startTime) - 300_000).toBeLessThanOrEqual(Date.now());
  });
});
