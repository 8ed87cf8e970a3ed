import { pairBreaks, readEsamEvent, scanDash, scanHls, TransportStreamReader, writeEsamReply } from '#formats/markers';
import { corpusFiles, readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';
import { codes, spans } from './samples';

const _ = undefined;
const TWO_SEGMENTS = [[[0, 2, 0, 11.52]]];

/** For each file, its breaks as [first segment, segment after, start, end], then its faults. */
const HLS = {
  'azure-ext-x-cue-scte35': [[[348, _, 10, 40]]],
  // It opens inside a break whose start is gone, which leaves a lone cue-in.
  'eyevinn-cue-out-in': [
    [
      [275163121, 275163125, 30, 54],
      [275163146, 275163176, 179.2, 359.233],
    ],
  ],
  // Two dialects mark the first break.
  'eyevinn-daterange-and-cue-out': [
    [
      [454827500, 454827503, 0, 7.44],
      [454827505, 454827507, 12.4, 17.36],
    ],
  ],
  // A 90 s break holds three 30 s spots, and began before the window.
  'eyevinn-daterange-multiple': [[[288757775, _, -69.44, 20.56]]],
  'eyevinn-daterange-trailing': [[[2, _, 0, 10]], 'CUE_TRUNCATED'],
  // The closing tag is at 60 s, but its date and the DURATION both say 80 s.
  'eyevinn-daterange': [[[2, _, 20, 80]], 'CUE_TRUNCATED', 'CUE_TRUNCATED'],
  'eyevinn-ext-scte35': [[], 'CUE_TRUNCATED'],
  'eyevinn-oatcls': [[[0, 2, 0, 15]]],
  'futzu-oatcls-time-signal': [
    [
      [2, 6, 10, 40],
      [10, 13, 75, 105],
    ],
  ],
  'globo-cue-out-cont-alt': [[[19980226, _, 0, 119.987]]],
  'globo-cue-out-elemental': [[[47227, 47233, 22.04, 72.04]]],
  'globo-cue-out-envivio': [[[399706, 399710, 25.12, 65.12]]],
  'globo-cue-out-invalid': [[[0, _, 0, _]], 'BAD_VALUE'],
  // Planned for 4 s, but the cue-in comes after 30.
  'globo-cue-out-mediaconvert': [[[2, 5, 10, 40]]],
  'globo-cue-out-no-duration': TWO_SEGMENTS,
  'globo-cue-out-with-duration-key': TWO_SEGMENTS,
  'globo-cue-out-with-duration': TWO_SEGMENTS,
  'globo-cue-out-with-explicit-duration': TWO_SEGMENTS,
  'globo-cue-out': [[[143474332, 143474334, 10, 30]]],
  'globo-daterange-enddate-sctecmd': [[], 'CUE_BAD_TEXT'],
  'globo-daterange-scte35-out-and-in': [[[0, 6, 0, 59.993]], 'CUE_TRUNCATED', 'CUE_TRUNCATED'],
  // Its one cue is no ad break.
  'globo-oatcls-elemental': [[]],
  'kuu-cue-out-cont': [[[1, 4, 8.008, 31.008]]],
  'kuu-cue-out': [[[1, _, 9.009, 24.009]]],
  // The segments are dated 2014 and the break 2023.
  'kuu-daterange': [[[_, _, 302814120.82, 302814181.514]], 'FAR_FROM_STREAM'],
  'kuu-ext-x-cue-adobe': [[[1, 3, 8.008, 23.008]]],
  'kuu-ext-x-scte35': [[[1, 3, 8.008, 23.008]], 'CUE_BAD_TEXT', 'CUE_BAD_TEXT'],
  'kuu-oatcls': [[[1, 3, 8.008, 23.008]]],
};

const DASH = {
  // Three cue-outs with no length and no cue-in.
  'dashmpdrs-a2d-tv': [
    [17397 / 25, 35105 / 25],
    [35105 / 25, 45824 / 25],
    [45824 / 25, _],
  ],
  'dashmpdrs-admanager': [[3, 33]],
  'dashmpdrs-mediapackage': [[44.075, _]],
  'dashmpdrs-orange': [
    [1684932467.725, 1684932498.085],
    [1684932498.085, 1684932521.085],
  ],
  'dashmpdrs-telestream-binary': [
    [10, 29],
    [40, 59],
  ],
  'dashmpdrs-telestream-elements': [[10, 40]],
  'eyevinn-direct-splice-info-section': [[173402.036, 173507.036]],
  // The event says 1 ms and its cue 253 s.
  'eyevinn-signal-binary-xmlbin': [[8902.812, 9155.812]],
  'eyevinn-splice-insert': [[26072.73, 26102.727]],
  'eyevinn-time-signal-segmentation': [[10, 40]],
};

describeWithCorpus('the public samples', () => {
  it('each have an expectation here', () => {
    expect(
      Object.keys(HLS)
        .map((name) => `hls/${name}.m3u8`)
        .sort(),
    ).toEqual(corpusFiles('hls'));
    expect(
      Object.keys(DASH)
        .map((name) => `dash/${name}.mpd`)
        .sort(),
    ).toEqual(corpusFiles('dash'));
    expect(corpusFiles('mpegts')).toHaveLength(4);
    expect(corpusFiles('esam')).toHaveLength(3);
  });

  it.each(Object.entries(HLS))('the playlist %s gives its breaks', (name, [expected, ...expectedFaults]) => {
    const { breaks, faults } = scanHls(readCorpus(`hls/${name}.m3u8`));
    const found = breaks.map((each) => [each.startSequence, each.endSequence, ...spans([each])[0]]);
    expect(found).toEqual(expected);
    expect(codes(faults)).toEqual(expectedFaults);
  });

  it('a cue-out takes the cue and the asset from the tags beside it', () => {
    const [{ out }] = scanHls(readCorpus('hls/kuu-oatcls.m3u8')).breaks;
    expect(out).toMatchObject({
      durationMs: 15_000,
      signal: { segmentationTypeId: 0x34, upid: { text: '0x0000000020FB6501' } },
      attributes: { CAID: '0x0000000020FB6501' },
    });
  });

  it.each(Object.entries(DASH))('the MPD %s gives its breaks', (name, expected) => {
    const { breaks, faults } = scanDash(readCorpus(`dash/${name}.mpd`));
    expect(spans(breaks)).toEqual(expected);
    expect(faults).toEqual([]);
  });

  // Both streams have their first PCR at 63,000 ticks, or 0.7 s.
  it.each([
    ['eyevinn-ad-break', [[10.767, 30.767]]],
    ['media3-splice-inserts', [[1.522, 2.633]]],
  ])('the transport stream %s gives its cues and breaks', (name, expected) => {
    const reader = new TransportStreamReader();
    const { markers, faults } = reader.push(readCorpus(`mpegts/${name}.ts`));
    const { cues } = JSON.parse(readCorpus(`mpegts/${name}.json`).toString());
    expect(markers).toMatchObject(cues.map(({ packetIndex, pid, base64 }) => ({ packetIndex, pid, scte35: base64 })));
    expect(spans(pairBreaks(markers))).toEqual(expected);
    expect(faults).toEqual([]);
    expect(reader.end()).toEqual({ markers: [], faults: [] });
  });

  it.each([
    ['rust-pois-event', 'CUE_CRC_MISMATCH', /CRC mismatch.*acquisitionSignalID="test-001".*1FwHt</],
    ['rust-pois-event-no-cue', 'MISSING_VALUE', /has no cue.*acquisitionSignalID="sig-1"/],
  ])('the ESAM event %s is answered, with its fault named', (name, code, reply) => {
    const event = readEsamEvent(readCorpus(`esam/${name}.xml`));
    expect(event.markers).toEqual([]);
    expect(codes(event.faults)).toEqual([code]);
    expect(writeEsamReply(event)).toMatch(reply);
  });

  it('an ESAM reply is not taken for a request', () => {
    expect(() => readEsamEvent(readCorpus('esam/aws-notification.xml'))).toThrow(
      /is <SignalProcessingNotification>, not/,
    );
  });
});
