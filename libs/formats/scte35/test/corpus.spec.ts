import { decodeCue, encodeCue } from '#formats/scte35';
import { readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';

/** Summarizes a decoded cue with the field names that the corpus uses. */
function summary({ spliceCommandType, ptsAdjustment, spliceCommand, descriptors }) {
  return {
    commandType: spliceCommandType,
    ptsAdjustment,
    eventId: spliceCommand.spliceEventId,
    outOfNetwork: spliceCommand.outOfNetworkIndicator,
    ptsTime: spliceCommand.ptsTime,
    breakDurationTicks: spliceCommand.breakDuration?.duration,
    segmentation: descriptors
      .filter(({ kind }) => kind === 'segmentation')
      .map((descriptor) => ({
        eventId: descriptor.segmentationEventId,
        cancel: descriptor.segmentationEventCancelIndicator || undefined,
        typeId: descriptor.segmentationTypeId,
        upidType: descriptor.segmentationUpidType,
        upidHex: descriptor.segmentationUpid,
        durationTicks: descriptor.segmentationDuration,
      })),
  };
}

describeWithCorpus('the public cues', () => {
  const samples = readCorpus('scte35/cues.jsonl')
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const good = samples.filter(({ crcValid }) => crcValid);
  const bad = samples.filter(({ crcValid }) => !crcValid);
  const decoded = (id) => decodeCue(samples.find((sample) => sample.id === id).base64);

  it('are 155 good ones and 9 with a bad CRC', () => {
    expect(good).toHaveLength(155);
    expect(bad).toHaveLength(9);
  });

  it.each(good)('$id decodes to its expected values, and survives JSON, encoding and decoding', (sample) => {
    const section = decodeCue(sample.base64);
    expect(summary(section)).toEqual(sample.expect);
    expect(decodeCue(encodeCue(JSON.parse(JSON.stringify(section))))).toStrictEqual(section);
  });

  it.each(bad)('$id is refused for its CRC', ({ base64 }) => {
    expect(() => decodeCue(base64)).toThrow(expect.objectContaining({ code: 'CUE_CRC_MISMATCH', field: 'crc32' }));
  });

  it.each(samples.filter(({ id }) => /^(standard-14|tsduck)/.test(id)))(
    '$id encodes to its original bytes',
    (sample) => {
      const original = Buffer.from(sample.base64, 'base64');
      expect(encodeCue(decodeCue(original)).toString('hex')).toBe(original.toString('hex'));
    },
  );

  it('include a schedule with every standard descriptor', () => {
    const { spliceCommand, descriptors } = decoded('tsduck-12');
    expect(spliceCommand.events).toMatchObject([
      { spliceEventId: 0x78912305, spliceEventCancelIndicator: true },
      { spliceEventId: 0x78914861, utcSpliceTime: 0x5ae627c2, breakDuration: { autoReturn: true, duration: 0xfc35 } },
      {
        components: [
          { componentTag: 1, utcSpliceTime: 0x5ae627bb },
          { componentTag: 2, utcSpliceTime: 0x5ae627ce },
        ],
      },
    ]);
    expect(descriptors.slice(0, 3)).toEqual([
      { kind: 'avail', providerAvailId: 0x98765432 },
      { kind: 'dtmf', preroll: 8, dtmfChars: '*1234#' },
      { kind: 'time', taiSeconds: 0x5ae627bb, taiNs: 1234, utcOffset: 21 },
    ]);
    expect(descriptors[5].components).toEqual([
      { componentTag: 1, ptsOffset: 123 },
      { componentTag: 2, ptsOffset: 456 },
    ]);
  });

  it('include audio descriptors', () => {
    expect(decoded('tsduck-14').descriptors[1].components).toEqual([
      { componentTag: 0x89, isoCode: 'foo', bitStreamMode: 6, numChannels: 14, fullSrvcAudio: true },
      { componentTag: 0x12, isoCode: 'bar', bitStreamMode: 2, numChannels: 3, fullSrvcAudio: false },
    ]);
  });
});
