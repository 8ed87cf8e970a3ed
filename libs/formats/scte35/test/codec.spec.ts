import {
  bandwidthReservation,
  decodeCue,
  encodeCue,
  mpegCrc32,
  parseSection,
  privateCommand,
  spliceInsert,
  spliceNull,
  spliceSchedule,
  timeSignal,
} from '#formats/scte35';

const HEX = 'FC302500000000000000FFF01405000000497FEFFFDCD65000FE005265C0000100000000AED34521';
const BYTES = Buffer.from(HEX, 'hex');
const BASE64 = BYTES.toString('base64');

const refusal = (fields) => expect.objectContaining({ name: 'Scte35Error', ...fields });
const segmentation = (fields) => ({
  kind: 'segmentation',
  segmentationEventId: 1,
  segmentationTypeId: 0x34,
  ...fields,
});

/** Returns a cue with one byte changed and its CRC made right again. */
function withByte(offset, value, cue = BYTES) {
  const bytes = Buffer.from(cue);
  bytes[offset] = value;
  bytes.writeUInt32BE(mpegCrc32(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

describe('decodeCue', () => {
  it.each([
    ['base64', BASE64],
    ['unpadded URL-safe base64', BYTES.toString('base64url')],
    ['wrapped base64 with a byte-order mark', `\ufeff ${BASE64.slice(0, 20)}\r\n${BASE64.slice(20)}\n`],
    ['lower-case hex', HEX.toLowerCase()],
    ['hex with 0X', `0X${HEX}`],
    ['spaced hex', HEX.replace(/../g, '$& ')],
    ['a list of hex bytes', HEX.replace(/../g, '0x$&, ')],
    ['a view into a larger array', Uint8Array.of(1, 2, ...BYTES, 3).subarray(2, -1)],
    ['bytes with packet stuffing', Buffer.concat([BYTES, Buffer.alloc(100, 0xff)])],
  ])('reads %s', (_name, input) => {
    expect(encodeCue(decodeCue(input))).toEqual(BYTES);
  });

  it.each([
    ['nothing', ' ', { code: 'CUE_BAD_TEXT' }],
    ['an elided cue', '/DA0AAAA…oQ==', { code: 'CUE_BAD_TEXT', message: expect.stringContaining('"…"') }],
    ['half a byte', HEX.slice(1), { code: 'CUE_BAD_TEXT' }],
    ['a letter in hex', '0xFCINVALID', { code: 'CUE_BAD_TEXT' }],
    ['text that is too long', 'A'.repeat(40_000), { code: 'CUE_TOO_LARGE' }],
    ['another table', withByte(0, 0x02), { code: 'CUE_NOT_SCTE35', field: 'tableId', offset: 0 }],
    ['a cut cue', HEX.slice(0, -8), { code: 'CUE_TRUNCATED', field: 'sectionLength', offset: 1 }],
    ['two cues at once', HEX + HEX, { code: 'CUE_TRAILING_BYTES' }],
    ['a reserved command', withByte(13, 0x09), { code: 'CUE_UNSUPPORTED', field: 'spliceCommandType', offset: 13 }],
    ['a command shorter than its fields', withByte(12, 8), { code: 'CUE_TRUNCATED', field: 'ptsTime', offset: 20 }],
    [
      'descriptors that overlap the CRC',
      withByte(35, 2),
      { code: 'CUE_TRUNCATED', field: 'descriptorLoop', offset: 36 },
    ],
  ])('refuses %s', (_name, input, fields) => {
    expect(() => decodeCue(input)).toThrow(refusal(fields));
  });

  it('finds the end of a command whose length is 0xFFF', () => {
    const cue = decodeCue('FC302500000000000000FFFFFF05000000477FEFFE000DBBA0FE002932E00001000000001AFF002F');
    expect(cue.spliceCommand).toMatchObject({
      spliceEventId: 71,
      outOfNetworkIndicator: true,
      ptsTime: 900_000,
      breakDuration: { duration: 2_700_000 },
    });
  });

  it('reads sub-segments only when the descriptor has room for them', () => {
    const cue = 'FC302C00000000000000FFF00506FE000DBBA00016021443554549000000487FFF00002932E00000340101432342E3';
    const [short] = decodeCue(cue).descriptors;
    expect(short).toMatchObject({ segmentationEventId: 72, segmentationDuration: 2_700_000 });
    expect(short).not.toHaveProperty('subSegmentNum');

    const long = segmentation({ subSegmentNum: 2, subSegmentsExpected: 3 });
    const { descriptors } = timeSignal({ descriptors: [short, long] });
    expect(descriptors.map(({ subSegmentNum }) => subSegmentNum)).toEqual([undefined, 2]);
  });

  it('keeps all the bits of times, durations and event ids', () => {
    expect(decodeCue(HEX).spliceCommand).toMatchObject({ ptsTime: 8e9, breakDuration: { duration: 5_400_000 } });
    const widest = { segmentationEventId: 2 ** 32 - 1, segmentationDuration: 2 ** 40 - 1 };
    expect(timeSignal({ descriptors: [segmentation(widest)] }).descriptors[0]).toMatchObject(widest);
  });

  it('refuses a flipped bit and an encrypted cue, each by name', () => {
    expect(() => decodeCue(HEX.replace('49', '48'))).toThrow(refusal({ code: 'CUE_CRC_MISMATCH', offset: 36 }));
    expect(() => decodeCue(withByte(4, 0x82))).toThrow(refusal({ code: 'CUE_ENCRYPTED', offset: 4 }));
  });

  it('keeps a descriptor with a standard tag but another owner as bytes', () => {
    const foreign = { kind: 'unknown', spliceDescriptorTag: 2, identifier: 0x41434d45, privateBytes: '00ff' };
    expect(spliceNull({ descriptors: [foreign] }).descriptors).toEqual([foreign]);
  });
});

describe('identifiers', () => {
  const ascii = (text) => Buffer.from(text).toString('hex');
  const upidOf = (fields) => timeSignal({ descriptors: [segmentation(fields)] }).descriptors[0];

  it.each([
    [0x00, '', ''],
    [0x01, '009fff', '0x009FFF'],
    [0x03, ascii('ABCD0001000H'), 'ABCD0001000H'],
    [0x04, '060a2b34'.repeat(8), Array(8).fill('060A2B34').join('.')],
    [0x05, '000000003a8d0000', '0000-0000-3A8D-0000-Z'],
    [0x06, '000000003a8d000000000000', '0000-0000-3A8D-0000-Z-0000-0000-6'],
    [0x08, '000000002ca0a18a', '0x000000002CA0A18A'],
    [0x0a, '1478779185342c2390308610', '10.5240/7791-8534-2C23-9030-8610-5'],
    [0x0a, '1478', '0x1478'],
    [0x0b, `00f1efff${ascii('show')}`, 'tsid=241 endOfDay=23 uniqueFor=511 contentId=show'],
    [0x0c, `${ascii('ACME')}009fff`, 'ACME:0x009FFF'],
    [0x0d, `0302${ascii('AB')}0f03${ascii('a:b')}`, 'Ad-ID AB; URI a:b'],
    [0x0d, '03094142', '0x03094142'],
    [0x10, '00112233445566778899aabbccddeeff', '00112233-4455-6677-8899-aabbccddeeff'],
    [0x7f, ascii('later'), 'later'],
  ])('of type %i with bytes "%s" read as "%s"', (segmentationUpidType, segmentationUpid, segmentationUpidText) => {
    expect(upidOf({ segmentationUpidType, segmentationUpid })).toMatchObject({
      segmentationUpid,
      segmentationUpidText,
    });
  });

  it('can be given as text, and a MID as parts', () => {
    const segmentationUpids = [{ segmentationUpidType: 3, segmentationUpidText: 'AB' }];
    expect(upidOf({ segmentationUpidType: 0x0d, segmentationUpids }).segmentationUpid).toBe('03024142');
  });

  it.each([
    ['edited text beside the old hex', { segmentationUpidType: 9, segmentationUpid: '41', segmentationUpidText: 'B' }],
    ['text for a binary type', { segmentationUpidType: 8, segmentationUpidText: '0x01' }],
    ['text that is not ASCII', { segmentationUpidType: 9, segmentationUpidText: 'Łódź' }],
  ])('are refused as %s', (_name, fields) => {
    expect(() => upidOf(fields)).toThrow(refusal({ field: 'segmentationUpidText' }));
  });
});

describe('the builders', () => {
  const out = { spliceEventId: 73, outOfNetworkIndicator: true };

  it('write the bytes that an encoder would', () => {
    const cue = spliceInsert({ ...out, ptsTime: 8e9, breakDuration: { duration: 5_400_000 }, uniqueProgramId: 1 });
    expect(encodeCue(cue)).toEqual(BYTES);
  });

  it('make the other commands', () => {
    const events = [{ ...out, utcSpliceTime: 1_400_000_000 }];
    expect([
      spliceSchedule({ events }),
      bandwidthReservation({ tier: 7 }),
      privateCommand({ identifier: 1 }),
    ]).toMatchObject([
      { spliceCommandType: 4, spliceCommand: { events } },
      { spliceCommandType: 7, tier: 7 },
      { spliceCommandType: 0xff, spliceCommand: { identifier: 1, privateBytes: '' } },
    ]);
  });

  it.each([
    ['spliceCommand.ptsTime', { ptsTime: 2 ** 33 }],
    ['spliceCommand.ptsTime', { ptsTime: 1, components: [] }],
    ['spliceCommand.spliceEventId', { spliceEventId: -1 }],
    ['spliceCommand.breakDuration.duration', { breakDuration: { duration: 0.5 } }],
    ['spliceCommand.spliceImmediateFlag', { ptsTime: 0, spliceImmediateFlag: true }],
    ['spliceCommand', { ptsTme: 1 }],
    ['tier', { tier: 4096 }],
    ['descriptors[0].subSegmentNum', { descriptors: [segmentation({ subSegmentNum: 1 })] }],
    ['descriptors[0]', { descriptors: [segmentation({ segmentationUpid: 'ab'.repeat(250) })] }],
  ])('name %s when it is wrong (%#)', (field, fields) => {
    expect(() => spliceInsert({ ...out, ...fields })).toThrow(refusal({ field }));
  });

  it('stop at the largest section', () => {
    const ofSize = (bytes) => encodeCue(privateCommand({ identifier: 1, privateBytes: 'ab'.repeat(bytes - 24) }));
    expect(ofSize(4096)).toHaveLength(4096);
    expect(() => ofSize(4097)).toThrow(refusal({ code: 'CUE_TOO_LARGE' }));
  });

  it('refuse JSON that is no section', () => {
    expect(() => parseSection({ spliceCommandType: 9 })).toThrow(refusal({ field: 'spliceCommandType' }));
  });
});
