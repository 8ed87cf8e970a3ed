export const PACKET_BYTES = 188;
const SYNC = 0x47;
/** The sizes of plain packets, of those with a Blu-ray time stamp, and of those with Reed-Solomon parity. */
const STRIDES = [PACKET_BYTES, 192, 204];
const LOOKAHEAD = 2 * Math.max(...STRIDES) + 1;

function strideAt(bytes: Buffer, at: number): number | undefined {
  const syncs = (index: number): boolean => index >= bytes.length || bytes[index] === SYNC;
  return bytes[at] === SYNC ? STRIDES.find((stride) => syncs(at + stride) && syncs(at + 2 * stride)) : undefined;
}

/** Whether the first bytes of a file hold packets at regular steps. */
export function looksLikeTransportStream(head: Uint8Array): boolean {
  const bytes = Buffer.from(head.subarray(0, 4096));
  if (bytes[0] === SYNC && bytes.length >= PACKET_BYTES && strideAt(bytes, 0)) return true;
  // Text can have a G at regular steps, but never the zero bytes of packet headers.
  return bytes.includes(0) && bytes.some((_, at) => at + LOOKAHEAD <= bytes.length && strideAt(bytes, at));
}

/** Returns the packets of a UDP datagram, without the RTP header (RFC 3550 §5.1) that some senders put before them. */
export function withoutRtpHeader(datagram: Buffer): Buffer {
  if (datagram.length < PACKET_BYTES || datagram[0]! >> 6 !== 2) return datagram;
  let start = 12 + 4 * (datagram[0]! & 0x0f);
  if (datagram[0]! & 0x10) start += 4 + 4 * datagram.readUInt16BE(start + 2);
  const payload = datagram.subarray(start);
  return payload[0] === SYNC && payload.length % PACKET_BYTES === 0 ? payload : datagram;
}

/** Cuts chunks of any size into packets, and finds its place again after damage. */
export class PacketSplitter {
  private carried: Buffer = Buffer.alloc(0);
  /** Where in the carried bytes the next packet is due, or the search goes on. */
  private at = 0;
  private stride = PACKET_BYTES;
  private inSync = true;

  constructor(
    private readonly onPacket: (packet: Buffer) => void,
    private readonly onResync: () => void,
  ) {}

  push(chunk: Buffer, isLast = false): void {
    const bytes = this.carried.length ? Buffer.concat([this.carried, chunk]) : chunk;
    while (this.at + (this.inSync || isLast ? PACKET_BYTES : LOOKAHEAD) <= bytes.length) {
      if (!this.inSync) {
        this.search(bytes);
      } else if (bytes[this.at] === SYNC) {
        this.onPacket(bytes.subarray(this.at, this.at + PACKET_BYTES));
        this.at += this.stride;
      } else {
        // The packet before may have been cut short, with the next one starting inside it.
        this.at = Math.max(0, this.at - this.stride + 1);
        this.inSync = false;
      }
    }
    const keepFrom = Math.max(0, Math.min(this.at - this.stride + 1, bytes.length));
    this.carried = Buffer.from(bytes.subarray(keepFrom));
    this.at -= keepFrom;
  }

  private search(bytes: Buffer): void {
    const stride = strideAt(bytes, this.at);
    if (stride === undefined) {
      const next = bytes.indexOf(SYNC, this.at + 1);
      this.at = next < 0 ? bytes.length : next;
      return;
    }
    if (stride === this.stride) this.onResync();
    this.stride = stride;
    this.inSync = true;
  }
}
