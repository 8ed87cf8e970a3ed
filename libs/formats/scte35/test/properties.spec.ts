import fc from 'fast-check';
import { decodeCue, encodeCue, mpegCrc32, parseSection, Scte35Error, signalsOf } from '#formats/scte35';

const settings = { seed: 35, numRuns: 1500 };

const uint = (bits) => fc.oneof(fc.integer({ min: 0, max: 2 ** bits - 1 }), fc.constantFrom(0, 2 ** bits - 1));
const hex = fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes).toString('hex'));
const record = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });

const segmentation = record(
  { kind: fc.constant('segmentation'), segmentationEventId: uint(32), segmentationTypeId: fc.nat(0x51) },
  {
    segmentationDuration: uint(40),
    segmentationUpidType: fc.nat(0x12),
    segmentationUpid: hex,
    components: fc.array(record({ componentTag: uint(8), ptsOffset: uint(33) }), { maxLength: 3 }),
    deliveryRestrictions: record({
      webDeliveryAllowedFlag: fc.boolean(),
      noRegionalBlackoutFlag: fc.boolean(),
      archiveAllowedFlag: fc.boolean(),
      deviceRestrictions: uint(2),
    }),
  },
);
const time = record({ kind: fc.constant('time'), taiSeconds: uint(48), taiNs: uint(32), utcOffset: uint(16) });
const envelope = {
  ptsAdjustment: uint(33),
  tier: uint(12),
  descriptors: fc.array(fc.oneof(segmentation, time), { maxLength: 3 }),
};
const insert = record(
  { spliceEventId: uint(32), outOfNetworkIndicator: fc.boolean() },
  { ptsTime: uint(33), breakDuration: record({ autoReturn: fc.boolean(), duration: uint(33) }), availNum: uint(8) },
);
const section = fc.oneof(
  record({ spliceCommandType: fc.constant(5), spliceCommand: insert }, envelope),
  record({ spliceCommandType: fc.constant(6), spliceCommand: record({}, { ptsTime: uint(33) }) }, envelope),
);

/** Returns undefined if the work throws `Scte35Error`. Any other error fails the property. */
function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof Scte35Error) return undefined;
    throw error;
  }
}

describe('the codec', () => {
  it('decodes any section that it encoded', () => {
    fc.assert(
      fc.property(section, (input) => void expect(decodeCue(encodeCue(input))).toMatchObject(input)),
      { ...settings, numRuns: 400 },
    );
  });

  it('either refuses a damaged cue whose CRC is right, or reads it in a form that it can write', () => {
    const outcomes = { read: 0, refused: 0 };
    const edits = fc.array(fc.tuple(fc.nat(200), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.property(section, edits, (input, changes) => {
      const bytes = encodeCue(input);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      bytes.writeUInt32BE(mpegCrc32(bytes.subarray(0, -4)), bytes.length - 4);
      const decoded = unlessRefused(() => decodeCue(bytes));
      outcomes[decoded ? 'read' : 'refused']++;
      if (!decoded) return;
      const again = decodeCue(encodeCue(decoded));
      expect(again).toEqual(decoded);
      expect(signalsOf(again)).toEqual(signalsOf(decoded));
    });
    fc.assert(property, settings);
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(200);
  });

  it('refuses arbitrary text, bytes and JSON with a typed error', () => {
    const noise = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.uint8Array().map((bytes) => Uint8Array.of(0xfc, 0x30, ...bytes)),
    );
    fc.assert(
      fc.property(noise, (input) => unlessRefused(() => decodeCue(input)) === undefined),
      settings,
    );
    fc.assert(
      fc.property(fc.jsonValue(), (value) => unlessRefused(() => parseSection(value)) === undefined),
      settings,
    );
  });
});
