import {
  addPts,
  decodeCue,
  privateCommand,
  PTS_MODULUS,
  ptsDistance,
  signalsOf,
  spliceInsert,
  spliceNull,
  timeSignal,
} from '#formats/scte35';

const event = (segmentationEventId, segmentationTypeId, fields = {}) => ({
  kind: 'segmentation',
  segmentationEventId,
  segmentationTypeId,
  ...fields,
});
const out = { spliceEventId: 5, outOfNetworkIndicator: true };

describe('signalsOf', () => {
  it('adds the adjustment once, on the 33-bit clock', () => {
    const cue = decodeCue('FC3025000000041EB000FFF014050000004A7FEFFFFFFEA070FE002932E0000100000000DA0B74AD');
    expect(cue).toMatchObject({ ptsAdjustment: 270_000, spliceCommand: { ptsTime: 8_589_844_592 } });
    expect(signalsOf(cue)).toEqual([
      {
        kind: 'out',
        source: 'spliceInsert',
        eventId: 74,
        immediate: false,
        ptsTicks: 180_000,
        durationTicks: 2_700_000,
        autoReturn: true,
      },
    ]);
  });

  it('compares times around the wrap', () => {
    expect(ptsDistance(PTS_MODULUS - 10, 5)).toBe(15);
    expect(ptsDistance(5, PTS_MODULUS - 10)).toBe(-15);
    expect(addPts(5, -15)).toBe(PTS_MODULUS - 10);
  });

  it('tells a missing time from time zero', () => {
    const descriptors = [event(1, 0x34)];
    const cues = [
      spliceInsert({ ...out, ptsAdjustment: 9 }),
      spliceInsert({ ...out, spliceImmediateFlag: false }),
      timeSignal({ descriptors, ptsAdjustment: 9 }),
      spliceInsert({ ...out, ptsTime: 0 }),
      timeSignal({ descriptors, ptsTime: 0 }),
    ];
    expect(cues[0].spliceCommand.spliceImmediateFlag).toBe(true);
    const times = cues.flatMap((cue) => signalsOf(cue)).map(({ immediate, ptsTicks }) => ({ immediate, ptsTicks }));
    const now = { immediate: true, ptsTicks: undefined };
    const atZero = { immediate: false, ptsTicks: 0 };
    expect(times).toEqual([now, now, now, atZero, atZero]);
  });

  it('acts on every descriptor, ends first, and keeps identifiers as hex', () => {
    const upid = { segmentationUpidType: 0x0c, segmentationUpid: '009FFF' };
    expect(signalsOf(timeSignal({ ptsTime: 90, descriptors: [event(9, 0x34, upid), event(8, 0x35)] }))).toMatchObject([
      { kind: 'in', eventId: 8, ptsTicks: 90 },
      { kind: 'out', eventId: 9, ptsTicks: 90, upid: { type: 0x0c, hex: '009fff', text: '0x009FFF' } },
    ]);
  });

  it('opens nothing for a private command, and takes the first time in component mode', () => {
    const descriptors = [event(1, 0x34)];
    expect(signalsOf(privateCommand({ identifier: 1, privateBytes: '05', descriptors }))).toEqual([]);
    const components = [
      { componentTag: 1, ptsTime: 900 },
      { componentTag: 2, ptsTime: 990 },
    ];
    const cue = spliceInsert({ ...out, components, breakDuration: { duration: 45 } });
    expect(cue.spliceCommand.components).toEqual(components);
    expect(signalsOf(cue)).toMatchObject([{ kind: 'out', ptsTicks: 900, durationTicks: 45 }]);
  });

  it('opens a break only for the chosen types', () => {
    const cue = timeSignal({ descriptors: [event(1, 0x10), event(2, 0x30), event(3, 0x38), event(4, 0x39)] });
    expect(signalsOf(cue)).toMatchObject([{ kind: 'out', eventId: 2 }]);
    expect(signalsOf(cue, { openingTypes: [0x38] })).toMatchObject([
      { kind: 'in', eventId: 4 },
      { kind: 'out', eventId: 3 },
    ]);
  });

  it('makes one signal of a splice_insert and the descriptor that describes it', () => {
    const cue = spliceInsert({ ...out, descriptors: [event(77, 0x34, { segmentationDuration: 900 })] });
    expect(signalsOf(cue)).toMatchObject([
      { source: 'spliceInsert', eventId: 5, segmentationTypeId: 0x34, durationTicks: 900 },
    ]);
  });

  it('reads both kinds of cancel, also on a splice_null', () => {
    const cancel = { kind: 'segmentation', segmentationEventId: 6, segmentationEventCancelIndicator: true };
    const cues = [
      spliceInsert({ spliceEventId: 5, spliceEventCancelIndicator: true, descriptors: [event(1, 0x34)] }),
      spliceNull({ descriptors: [cancel, event(1, 0x34)] }),
    ];
    expect(cues.flatMap((cue) => signalsOf(cue))).toMatchObject([
      { kind: 'cancel', source: 'spliceInsert', eventId: 5 },
      { kind: 'cancel', source: 'segmentation', eventId: 6 },
    ]);
  });

  it('takes a duration of zero as unknown', () => {
    const [signal] = signalsOf(spliceInsert({ ...out, breakDuration: { duration: 0 } }));
    expect(signal).not.toHaveProperty('durationTicks');
    expect(signal.autoReturn).toBe(false);
  });
});
