import fc from 'fast-check';
import {
  HlsWatcher,
  MarkerError,
  pairBreaks,
  readEsamEvent,
  scanDash,
  scanEmsg,
  scanHls,
  TransportStreamReader,
  writeEsamReply,
} from '#formats/markers';
import { parseXml } from '#formats/xml';
import { id3Tag, pcrPacket, tablePackets } from '../../../../test/support/transport-stream';
import {
  at,
  base64,
  binaryEvent,
  cueCancel,
  cueIn,
  cueOut,
  cuePackets,
  DATED,
  emsg,
  esam,
  eventStream,
  hex,
  id3Packets,
  mpd,
  playlist,
  range,
  segmentationCue,
  transportStream,
} from './samples';

const cue = cueOut(1, 12, { ptsTime: 90_000 });
const TAGS = [
  1,
  2,
  DATED,
  '#EXT-X-CUE-OUT:12',
  '#EXT-X-CUE-OUT:ID=1,X-TYPE="EABN"',
  '#EXT-X-CUE-OUT-CONT:6/12',
  '#EXT-X-CUE-IN',
  `#EXT-OATCLS-SCTE35:${base64(segmentationCue([1, 0x35], [2, 0x30, 6], [3, 0x34]))}`,
  `#EXT-X-SCTE35:CUE="${base64(cueCancel(1))}"`,
  range('a', 7, `PLANNED-DURATION=9,CLASS="c",END-ON-NEXT=YES,SCTE35-OUT=${hex(cue)}`),
  range('a', 7, `DURATION=3,SCTE35-IN=${hex(cueIn(1))}`),
  range('b', -20, `CLASS="c",END-DATE="${at(30)}",SCTE35-CMD=${hex(cueOut(2))}`),
];
const ELEMENTS = `<SpliceInsert spliceEventId="1" outOfNetworkIndicator="true" duration="PT9S"><BreakDuration duration="90"/></SpliceInsert>
  <SegmentationDescriptor segmentationEventId="2" segmentationTypeId="52"><SegmentationUpid segmentationUpidType="9">ab</SegmentationUpid></SegmentationDescriptor>`;
const EVENTS = `${binaryEvent(cue, 'presentationTime="50" duration="9"')}<Event><SpliceInfoSection>${ELEMENTS}</SpliceInfoSection></Event>`;

/** The sample with a few runs of bytes replaced. */
function damaged(sample, replacement) {
  const edit = fc.tuple(fc.noBias(fc.nat(100_000)), fc.nat(3), replacement);
  return fc.tuple(sample, fc.array(edit, { maxLength: 4 })).map(([original, edits]) =>
    edits.reduce((bytes, [place, removed, added]) => {
      const start = place % bytes.length;
      return Buffer.concat([bytes.subarray(0, start), Buffer.from(added), bytes.subarray(start + removed)]);
    }, Buffer.from(original)),
  );
}
const damagedText = (sample) =>
  damaged(sample, fc.constantFrom('', '0', '-', '.', ',', '"', '=', '\n', 'é', '9'.repeat(15), '1e999'));
const damagedBytes = (parts) => damaged(fc.constant(transportStream(...parts)), fc.uint8Array({ maxLength: 3 }));

function expectSound({ markers, breaks = pairBreaks(markers) }) {
  const numbers = [...markers, ...breaks].flatMap(Object.values).filter((value) => typeof value === 'number');
  expect(numbers.filter((value) => !Number.isFinite(value))).toEqual([]);
  expect(breaks.filter(({ startOffsetMs, endOffsetMs }) => endOffsetMs < startOffsetMs)).toEqual([]);
  expect(breaks.filter(({ startOffsetMs }, index) => startOffsetMs < breaks[index - 1]?.endOffsetMs - 500)).toEqual([]);
}

const playlists = fc.array(fc.constantFrom(...TAGS), { maxLength: 14, size: 'max' }).map((tags) => playlist(...tags));
const watcher = new HlsWatcher();

describe('on damaged input', () => {
  it.each([
    ['the HLS scan', damagedText(playlists), scanHls],
    ['the HLS watcher', damagedText(playlists), (bytes) => watcher.poll(bytes, 0)],
    [
      'the DASH scan',
      damagedText(
        fc.constant(
          mpd(
            `<Period start="PT1S">${eventStream(EVENTS, 'timescale="10"')}</Period>`,
            `availabilityStartTime="${at(0)}"`,
          ),
        ),
      ),
      scanDash,
    ],
    [
      'the ESAM reader',
      damagedText(
        fc.constantFrom(
          esam(`<BinaryData>${base64(cue)}</BinaryData>`),
          esam(`<SCTE35PointDescriptor>${ELEMENTS}</SCTE35PointDescriptor>`),
        ),
      ),
      (bytes) => {
        const event = readEsamEvent(bytes);
        expect(parseXml(writeEsamReply(event)).name).toBe('SignalProcessingNotification');
        return event;
      },
    ],
    [
      'the emsg reader',
      damagedBytes([0, 1].map((version) => emsg({ version, time: 5, cue }))),
      (bytes) => scanEmsg(bytes, 0),
    ],
    [
      'the transport stream reader',
      damagedBytes([tablePackets(), pcrPacket(0), cuePackets(...Array(9).fill(cue)), tablePackets()]),
      (bytes) => new TransportStreamReader().pushDatagram(bytes, 0),
    ],
    [
      'the ID3 reader',
      damagedBytes([id3Tag('TXXX', Buffer.from(`\x03\0${base64(cue)}`))]),
      (tag) => new TransportStreamReader().push(transportStream(tablePackets(), pcrPacket(0), id3Packets(0, tag))),
    ],
  ])('%s gives sound markers or a typed error', (_name, inputs, read) => {
    let withMarkers = 0;
    const property = fc.property(inputs, (input) => {
      try {
        const result = read(input);
        expectSound(result);
        if (result.markers.length) withMarkers++;
      } catch (error) {
        if (!(error instanceof MarkerError)) throw error;
      }
    });
    fc.assert(property, { seed: 35, numRuns: 800 });
    expect(withMarkers).toBeGreaterThan(50);
  });
});
