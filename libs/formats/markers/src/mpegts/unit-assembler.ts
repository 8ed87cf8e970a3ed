import { lengthAt, type Packet } from './packet';

const STUFFING = 0xff;
const NOTHING = Buffer.alloc(0);

/** How the units on one PID are laid out in packets. */
interface Framing {
  /** Whether a byte at the start of the payload says where the new unit begins. */
  hasPointer: boolean;
  /**
   * Returns the size of the unit that starts these bytes, or undefined until enough have come. It is at most 64 KiB.
   */
  sizeOf(bytes: Buffer): number | undefined;
}

export const SECTIONS: Framing = {
  hasPointer: true,
  sizeOf: (bytes) => (bytes.length < 3 ? undefined : 3 + lengthAt(bytes, 1)),
};

/** The framing of PES packets. Only video may leave its length unstated, and video is never assembled. */
export const PES_PACKETS: Framing = {
  hasPointer: false,
  sizeOf: (bytes) => (bytes.length < 6 ? undefined : 6 + bytes.readUInt16BE(4)),
};

/** Joins the payloads on one PID into whole sections or PES packets. */
export class UnitAssembler {
  private partial: Buffer = NOTHING;
  private previous?: Packet;

  constructor(
    private readonly framing: Framing,
    private readonly onUnit: (unit: Buffer) => void,
    private readonly onLoss?: () => void,
  ) {}

  push(packet: Packet): void {
    const { payload, unitStart } = packet;
    if (payload.length === 0 || this.isDuplicate(packet)) return;
    this.previous = { ...packet, payload: Buffer.from(payload) };
    if (!unitStart) {
      if (this.partial.length) this.append(payload);
      return;
    }
    const start = this.framing.hasPointer ? 1 + payload[0]! : 0;
    if (this.partial.length) this.append(payload.subarray(1, start));
    this.abandon();
    this.append(payload.subarray(start));
  }

  /** Gives up on a unit that will now never be finished. */
  abandon(): void {
    if (this.partial.length) this.onLoss?.();
    this.partial = NOTHING;
  }

  /**
   * Whether the packet repeats the last one. Gaps in the counter are not checked, since inserters get it wrong, and the
   * CRC shows any loss.
   */
  private isDuplicate({ counter, payload }: Packet): boolean {
    return this.partial.length > 0 && counter === this.previous?.counter && payload.equals(this.previous.payload);
  }

  private append(bytes: Buffer): void {
    let rest = Buffer.concat([this.partial, bytes]);
    while (rest.length && rest[0] !== STUFFING) {
      const size = this.framing.sizeOf(rest);
      if (size === undefined || size > rest.length) break;
      this.onUnit(rest.subarray(0, size));
      rest = this.framing.hasPointer ? rest.subarray(size) : NOTHING;
    }
    this.partial = rest[0] === STUFFING ? NOTHING : rest;
  }
}
