/** A media id and its time within a segment. `eventsInSegment` of `#formats/hls` returns these. */
export interface TimedId {
  mediaId: string;
  offsetMs: number;
}

/** ID3 sizes have seven bits to the byte. */
const syncsafe = (size: number): number[] => [21, 14, 7, 0].map((shift) => (size >> shift) & 0x7f);

/** Builds an ID3v2.4 tag of one TXXX frame, which holds the text in UTF-8 with an empty description. */
export function buildId3Tag(text: string): Buffer {
  const body = Buffer.from(`\x03\0${text}`);
  const frame = Buffer.concat([Buffer.from('TXXX'), Buffer.from([...syncsafe(body.length), 0, 0]), body]);
  return Buffer.concat([Buffer.from('ID3'), Buffer.from([4, 0, 0, ...syncsafe(frame.length)]), frame]);
}
