import type { SegmentationEvent, Upid } from './descriptor-schemas';
import { Scte35Error } from './scte35-error';

const MID = 0x0d;

/** Formats an identifier as text. Returns undefined if the bytes do not have the form that their type calls for. */
type Format = (bytes: Buffer) => string | undefined;

const hex = (bytes: Buffer): string => `0x${bytes.toString('hex').toUpperCase()}`;
const groups = (bytes: Buffer, digits: number): string[] =>
  hex(bytes)
    .slice(2)
    .match(new RegExp(`.{${digits}}`, 'g')) ?? [];

const ascii: Format = (bytes) => {
  const text = bytes.toString('latin1');
  return /^[ -~]*$/.test(text) ? text : undefined;
};

function sized(length: number, format: Format): Format {
  return (bytes) => (bytes.length === length ? format(bytes) : undefined);
}

/** Computes the ISO 7064 MOD 37,36 check character, which ISAN and EIDR print but do not transmit. */
function checkCharacter(digits: string[]): string {
  let product = 36;
  for (const digit of digits.join('')) product = (((product + parseInt(digit, 36)) % 36 || 36) * 2) % 37;
  return ((37 - product) % 36).toString(36).toUpperCase();
}

const isan: Format = (bytes) => {
  const all = groups(bytes, 4);
  const [work, version] = [all.slice(0, 4), all.slice(4)];
  return [...work, checkCharacter(work), ...(version.length ? [...version, checkCharacter(all)] : [])].join('-');
};

const eidr: Format = (bytes) => {
  const suffix = groups(bytes.subarray(2), 4);
  return `10.${bytes.readUInt16BE(0)}/${suffix.join('-')}-${checkCharacter(suffix)}`;
};

const atsc: Format = (bytes) => {
  if (bytes.length < 4) return undefined;
  const expiry = bytes.readUInt16BE(2);
  const content = asciiOrHex(bytes.subarray(4));
  return `tsid=${bytes.readUInt16BE(0)} endOfDay=${(expiry >> 9) & 0x1f} uniqueFor=${expiry & 0x1ff} contentId=${content}`;
};

const mpu: Format = (bytes) =>
  bytes.length < 4 ? undefined : `${asciiOrHex(bytes.subarray(0, 4))}:${asciiOrHex(bytes.subarray(4))}`;

const uuid: Format = (bytes) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

const asciiOrHex = (bytes: Buffer): string => ascii(bytes) ?? hex(bytes);

/** The name and format of each UPID type, indexed by its number (SCTE 35 2022b table 22). */
const TYPES: readonly (readonly [name: string, format: Format])[] = [
  ['Not Used', ascii],
  ['User Defined', ascii],
  ['ISCI', ascii],
  ['Ad-ID', ascii],
  ['UMID', sized(32, (bytes) => groups(bytes, 8).join('.'))],
  ['ISAN (deprecated)', sized(8, isan)],
  ['ISAN', sized(12, isan)],
  ['TID', ascii],
  ['TI', sized(8, hex)],
  ['ADI', ascii],
  ['EIDR', sized(12, eidr)],
  ['ATSC Content Identifier', atsc],
  ['MPU', mpu],
  ['MID', () => undefined],
  ['ADS Information', ascii],
  ['URI', ascii],
  ['UUID', sized(16, uuid)],
  ['SCR', ascii],
];

function describeOne(type: number, bytes: Buffer): Required<Upid> {
  const [name, format] = TYPES[type] ?? ['Reserved', ascii];
  return {
    segmentationUpidType: type,
    segmentationUpidTypeName: name,
    segmentationUpid: bytes.toString('hex'),
    segmentationUpidText: bytes.length ? (format(bytes) ?? hex(bytes)) : '',
  };
}

/**
 * Splits a MID into its identifiers. Returns undefined, rather than throwing, if the lengths do not add up, so that a
 * bad identifier does not lose the break that carries it.
 */
function splitMid(bytes: Buffer): Required<Upid>[] | undefined {
  const parts = [];
  for (let at = 0; at < bytes.length;) {
    const end = at + 2 + (bytes[at + 1] ?? 0);
    if (end > bytes.length) return undefined;
    parts.push(describeOne(bytes[at]!, bytes.subarray(at + 2, end)));
    at = end;
  }
  return parts;
}

type UpidFields = Upid & Pick<SegmentationEvent, 'segmentationUpids'>;

/** Returns the fields of a decoded UPID: its type's name, its hex and text forms, and the parts of a MID. */
export function describeUpid(type: number, bytes: Buffer): UpidFields {
  const upid = describeOne(type, bytes);
  const parts = type === MID && splitMid(bytes);
  if (!parts) return upid;
  const text = parts.map((part) => `${part.segmentationUpidTypeName} ${part.segmentationUpidText}`).join('; ');
  return { ...upid, segmentationUpidText: text, segmentationUpids: parts };
}

function joinMid(parts: Upid[]): Buffer {
  return Buffer.concat(
    parts.flatMap((part) => {
      const bytes = upidBytes(part);
      return [Buffer.of(part.segmentationUpidType, bytes.length), bytes];
    }),
  );
}

/** Returns the bytes of an identifier that is given as hex, as parts or as text. Throws if two forms disagree. */
export function upidBytes(upid: UpidFields): Buffer {
  const { segmentationUpidType: type, segmentationUpid: digits, segmentationUpidText: text } = upid;
  const joined = upid.segmentationUpids && joinMid(upid.segmentationUpids);
  const bytes = digits === undefined ? (joined ?? Buffer.from(text ?? '', 'latin1')) : Buffer.from(digits, 'hex');
  if (joined && (type !== MID || !joined.equals(bytes))) {
    const problem = `needs segmentationUpidType ${MID}, and must agree with segmentationUpid if that is given`;
    throw new Scte35Error('CUE_INVALID_FIELD', problem, 'segmentationUpids');
  }
  const readBack = [describeUpid, describeOne].map((describe) => describe(type, bytes).segmentationUpidText);
  if (text !== undefined && !readBack.includes(text)) {
    const problem =
      digits === undefined
        ? 'can stand alone only for an identifier that is ASCII text: give segmentationUpid as hex'
        : 'disagrees with segmentationUpid: leave one of them out';
    throw new Scte35Error('CUE_INVALID_FIELD', problem, 'segmentationUpidText');
  }
  return bytes;
}
