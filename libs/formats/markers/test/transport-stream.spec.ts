import fc from 'fast-check';
import { looksLikeTransportStream, pairBreaks, TransportStreamReader } from '#formats/markers';
import { PTS_MODULUS } from '#formats/scte35';
import {
  id3Tag,
  pcrPacket,
  pesPackets,
  Pid,
  sectionPackets,
  tablePackets,
} from '../../../../test/support/transport-stream';
import {
  base64,
  codes,
  cueCancel,
  cueIn,
  cueOut,
  cuePackets,
  hex,
  id3Packets,
  playlist,
  spans,
  T0,
  transportStream,
} from './samples';

const SECOND = 90_000;
const TABLES = tablePackets();
const padding = { kind: 'unknown', spliceDescriptorTag: 0x80, identifier: 1, privateBytes: '47'.repeat(200) };
const LONG_CUE = cueOut(1, 30, { ptsTime: 5 * SECOND, descriptors: [padding, padding] });

function readChunks(chunks, options?) {
  const reader = new TransportStreamReader(options);
  const results = [...chunks.map((chunk) => reader.push(chunk)), reader.end()];
  return { markers: results.flatMap(({ markers }) => markers), faults: results.flatMap(({ faults }) => faults) };
}
const read = (...parts) => readChunks([transportStream(...parts)]);
const ids = ({ markers }) => markers.map(({ id }) => Number(id));

describe('TransportStreamReader', () => {
  it('maps a splice time beyond the wrap to the wall clock', () => {
    const bytes = transportStream(
      TABLES,
      pcrPacket(PTS_MODULUS - 3 * SECOND),
      pcrPacket(PTS_MODULUS - SECOND),
      cuePackets(cueOut(1, 30, { ptsTime: 3 * SECOND })),
    );
    expect(new TransportStreamReader().push(bytes, T0).markers).toMatchObject([
      {
        kind: 'out',
        leadMs: 4000,
        startMs: T0 + 4000,
        offsetMs: 6000,
        pid: Pid.cues,
        programNumber: 1,
        packetIndex: 4,
      },
    ]);
  });

  it('places an immediate cue where it arrives, across a discontinuity', () => {
    const clock = [pcrPacket(0), pcrPacket(2 * SECOND), pcrPacket(20 * SECOND, true), pcrPacket(21 * SECOND)];
    expect(read(TABLES, clock, cuePackets(cueOut(1))).markers).toMatchObject([{ leadMs: 0, offsetMs: 3000 }]);
  });

  it('goes on after a cue with a bad CRC', () => {
    const result = read(TABLES, cuePackets(cueOut(1).fill(9, 15, 16)), cuePackets(cueOut(2)));
    expect(result).toMatchObject({
      markers: [{ id: '2' }],
      faults: [{ code: 'CUE_CRC_MISMATCH', where: 'packet 2 (PID 258)' }],
    });
  });

  it('joins sections that span and share packets, however the bytes are cut', () => {
    const bytes = transportStream(
      Buffer.from('Garbage G'),
      TABLES,
      pcrPacket(0),
      cuePackets(LONG_CUE, cueIn(2), cueOut(3)),
      pcrPacket(1),
    );
    const whole = readChunks([bytes]);
    expect(ids(whole)).toEqual([1, 2, 3]);
    expect(codes(whole.faults)).toEqual(['DAMAGED_STREAM']);
    const property = fc.property(fc.array(fc.nat(bytes.length), { maxLength: 30 }), (cuts) => {
      const edges = [0, ...cuts.sort((a, b) => a - b), bytes.length];
      expect(readChunks(edges.slice(1).map((end, index) => bytes.subarray(edges[index], end)))).toEqual(whole);
    });
    fc.assert(property, { seed: 35, numRuns: 200 });
  });

  it('finishes a section in the packet that starts the next', () => {
    const [first, second] = cuePackets(LONG_CUE);
    const tail = LONG_CUE.subarray(183 + 184);
    const third = Buffer.alloc(188, 0xff);
    transportStream(Buffer.of(0x47, 0x41, 0x02, 0x12, tail.length), tail, cueIn(2)).copy(third);
    expect(read(TABLES, pcrPacket(0), first, second, third)).toMatchObject({
      markers: [{ id: '1' }, { id: '2' }],
      faults: [],
    });
  });

  it('skips a packet that is sent twice, and names a cue that lost one', () => {
    const [first, second, third] = cuePackets(LONG_CUE);
    expect(read(TABLES, pcrPacket(0), first, second, second, third)).toMatchObject({
      markers: [{ id: '1' }],
      faults: [],
    });
    const lossy = read(TABLES, first, third, cuePackets(cueOut(2)), first);
    expect(ids(lossy)).toEqual([2]);
    expect(codes(lossy.faults)).toEqual(['DAMAGED_STREAM', 'DAMAGED_STREAM']);
  });

  it('finds the cue that follows a packet cut short', () => {
    const result = read(TABLES, pcrPacket(0).subarray(0, 90), cuePackets(cueOut(1)), TABLES);
    expect(ids(result)).toEqual([1]);
    expect(codes(result.faults)).toEqual(['DAMAGED_STREAM']);
  });

  it.each([
    [4, 0],
    [0, 16],
  ])('reads packets with %i bytes before and %i after', (before, after) => {
    const bytes = transportStream(
      [...TABLES, pcrPacket(0), ...cuePackets(LONG_CUE)].flatMap((packet) => [
        Buffer.alloc(before),
        packet,
        Buffer.alloc(after),
      ]),
    );
    expect(looksLikeTransportStream(bytes)).toBe(true);
    expect(readChunks([bytes])).toMatchObject({ markers: [{ id: '1' }], faults: [] });
  });

  it('reads each datagram at once, with or without RTP', () => {
    const rtp = Buffer.from('9021000100000000000000010000000147474747', 'hex');
    const reader = new TransportStreamReader();
    reader.pushDatagram(transportStream(rtp, TABLES, pcrPacket(0)), T0);
    expect(reader.pushDatagram(transportStream(rtp, cuePackets(cueOut(1))), T0)).toMatchObject({
      markers: [{ startMs: T0 }],
      faults: [],
    });
    expect(reader.pushDatagram(transportStream(cuePackets(cueIn(1))), T0 + 9)).toMatchObject({
      markers: [{ startMs: T0 + 9 }],
      faults: [],
    });
  });

  it('holds an early cue for the clock, which may be a PTS, but not for ever', () => {
    const early = transportStream(TABLES, cuePackets(cueOut(1, 30, { ptsTime: 2 ** 32 + SECOND })));
    expect(read(early, pesPackets(Pid.video, 2 ** 32, Buffer.alloc(9))).markers).toMatchObject([{ leadMs: 1000 }]);

    const reader = new TransportStreamReader();
    expect(reader.push(early, T0).markers).toEqual([]);
    const late = reader.push(transportStream(TABLES), T0 + 2000);
    expect(ids(late)).toEqual([1]);
    expect(late.markers[0].startMs).toBeUndefined();
    expect(codes(late.faults)).toEqual(['MISSING_VALUE']);
  });

  it('warns of a splice time that is far from the clock', () => {
    expect(codes(read(TABLES, pcrPacket(0), cuePackets(cueOut(1, 30, { ptsTime: 7200 * SECOND }))).faults)).toEqual([
      'FAR_FROM_STREAM',
    ]);
  });

  it('follows the cues to another PID, and can keep to one programme', () => {
    const bytes = transportStream(
      TABLES,
      cuePackets(cueOut(1)),
      tablePackets([[0x86, 0x200]], Pid.none),
      cuePackets(cueOut(2)),
      sectionPackets(0x200, cueOut(3)),
    );
    expect(ids(readChunks([bytes]))).toEqual([1, 3]);
    expect(readChunks([bytes], { programNumber: 2 })).toMatchObject({
      markers: [],
      faults: [{ code: 'NO_CUE_STREAM' }],
    });
  });

  it('makes one break of repeats, and none of a cancelled cue', () => {
    const [first, second] = [cueOut(1, 30, { ptsTime: 4 * SECOND }), cueOut(2, 30, { ptsTime: 50 * SECOND })];
    const { markers } = read(
      TABLES,
      pcrPacket(0),
      cuePackets(first),
      pcrPacket(SECOND),
      cuePackets(first, second),
      cuePackets(cueCancel(2)),
    );
    expect(spans(pairBreaks(markers))).toEqual([[4, 34]]);
  });

  const cue = cueOut(1, 30);
  it.each([
    ['base64 in TXXX', 'TXXX', Buffer.from(`\x03SCTE35\0${base64(cue)}\0`)],
    ['hex in UTF-16', 'TXXX', transportStream(Buffer.of(1), Buffer.from(`\ufeffcue\0\ufeff${hex(cue)}`, 'utf16le'))],
    [
      'JSON over several packets',
      'TIT2',
      Buffer.from(`\x03{"a":"${' '.repeat(300)}","cue":"${base64(cue).replaceAll('/', '\\/')}"}`),
    ],
    ['bytes in PRIV', 'PRIV', transportStream(Buffer.from('urn:scte:scte35:2013:bin\0'), cue)],
  ])('finds a cue in ID3 as %s, at the time of its tag', (_name, frame, body) => {
    const other = id3Packets(
      0,
      id3Tag('TXXX', Buffer.from('\x03url\0https://example.com/DAILY/highlights-of-the-whole-match')),
    );
    const result = read(TABLES, pcrPacket(0), other, id3Packets(2 * SECOND, id3Tag(frame, body)));
    expect(result).toMatchObject({ markers: [{ scte35: base64(cue), offsetMs: 2000 }], faults: [] });
  });

  it('says why a file could not have held a cue', () => {
    expect(read(tablePackets([[0x1b, Pid.video]])).faults[0].message).toMatch(/lists no SCTE-35/);
    expect(read(Buffer.from(playlist(50))).faults[0].message).toMatch(/no PAT/);
    expect(looksLikeTransportStream(Buffer.from(playlist('#'.padEnd(900, 'G'))))).toBe(false);
  });
});
