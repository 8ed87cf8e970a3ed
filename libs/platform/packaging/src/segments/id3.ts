/** Text to be raised at a moment of a segment. `eventsInSegment` of `#formats/hls` gives these. */
export interface TimedId {
  mediaId: string;
  offsetMs: number;
}

/** ID3 sizes have seven bits to the byte. */
const syncsafe = (size: number): number[] => [21, 14, 7, 0].map((shift) => (size >> shift) & 0x7f);

/** An ID3v2.4 tag of one TXXX frame: UTF-8, an empty description, and the text. */
export function buildId3Tag(text: string): Buffer {
  const body = Buffer.from(`\x03\0${text}`);
  const frame = Buffer.concat([Buffer.from('TXXX'), Buffer.from([...syncsafe(body.length), 0, 0]), body]);
  return Buffer.concat([Buffer.from('ID3'), Buffer.from([4, 0, 0, ...syncsafe(frame.length)]), frame]);
}
