const HEADER_BYTES = 10;
/** Matches a whole word that starts as a cue does, in base64 or hex, and is long enough to be one. */
const CUE_TEXT = /(?<![\w+/-])(?:[/_]D[A-P][\w+/-]{24,}={0,2}|(?:0[xX])?[fF][cC]3[\da-fA-F]{37,})/g;

/** Reads a syncsafe integer, which has seven bits in each of four bytes. */
const syncSafe = (bytes: Buffer, at: number): number =>
  bytes.subarray(at, at + 4).reduce((size, byte) => size * 128 + (byte & 0x7f), 0);

function* frames(tag: Buffer): Generator<{ id: string; body: Buffer }> {
  if (tag.length < HEADER_BYTES + 4 || tag.toString('latin1', 0, 3) !== 'ID3') return;
  const sizeAt = (at: number): number => (tag[3] === 3 ? tag.readUInt32BE(at) : syncSafe(tag, at));
  const end = Math.min(tag.length, HEADER_BYTES + syncSafe(tag, 6));
  // In version 2.3 the size of the extended header leaves out its own four bytes.
  let at = HEADER_BYTES + (tag[5]! & 0x40 ? sizeAt(HEADER_BYTES) + (tag[3] === 3 ? 4 : 0) : 0);
  while (at + HEADER_BYTES <= end && tag[at] !== 0) {
    const next = at + HEADER_BYTES + sizeAt(at + 4);
    yield { id: tag.toString('latin1', at, at + 4), body: tag.subarray(at + HEADER_BYTES, Math.min(next, end)) };
    at = next;
  }
}

/**
 * Returns a frame's text. Cue text is ASCII, so UTF-16 of either byte order needs only its zero bytes dropped. Two in a
 * row end a string.
 */
function readFrameText(id: string, body: Buffer): string {
  const text = body.toString('latin1');
  const utf16 = id !== 'PRIV' && (body[0] === 1 || body[0] === 2);
  return utf16 ? text.replaceAll('\0\0', ' ').replaceAll('\0', '') : text;
}

/**
 * Finds the cues in an ID3v2.3 or 2.4 tag. No standard says which frame holds one, so this takes cue text from any
 * frame, even inside JSON, and a binary cue from a PRIV frame.
 */
export function cuesInId3(tag: Buffer): (string | Buffer)[] {
  return [...frames(tag)].flatMap<string | Buffer>(({ id, body }) => {
    const data = body.subarray(body.indexOf(0) + 1);
    if (id === 'PRIV' && data[0] === 0xfc && data[1]! >> 4 === 3) return [data];
    return readFrameText(id, body).replaceAll('\\/', '/').match(CUE_TEXT) ?? [];
  });
}
