import { Scte35Error } from './scte35-error';

/** Reads big-endian fields from one structure of a section, and never past that structure's end. */
export class BitReader {
  private bit: number;

  constructor(
    private readonly section: Buffer,
    private readonly structure: string,
    start: number,
    private readonly end: number,
  ) {
    this.bit = start * 8;
  }

  get offset(): number {
    return this.bit >> 3;
  }

  get bytesLeft(): number {
    return this.end - this.offset;
  }

  /** Reads an unsigned integer of up to 48 bits. It multiplies, because shifts would keep only 32. */
  uint(field: string, bits: number): number {
    this.requireBits(field, bits);
    let value = 0;
    while (bits > 0) {
      const unread = 8 - (this.bit & 7);
      const taken = Math.min(unread, bits);
      value = value * (1 << taken) + ((this.section[this.offset]! >> (unread - taken)) & ((1 << taken) - 1));
      this.bit += taken;
      bits -= taken;
    }
    return value;
  }

  flag(field: string): boolean {
    return this.uint(field, 1) === 1;
  }

  reserved(bits: number): void {
    this.requireBits('reserved', bits);
    this.bit += bits;
  }

  bytes(field: string, length: number): Buffer {
    const start = this.advance(field, length);
    return this.section.subarray(start, start + length);
  }

  text(field: string, length: number, encoding: 'latin1' | 'hex'): string {
    const start = this.advance(field, length);
    return this.section.toString(encoding, start, start + length);
  }

  /** Reads a count, and then that many items. */
  list<T>(countField: string, countBits: number, readItem: () => T): T[] {
    return Array.from({ length: this.uint(countField, countBits) }, readItem);
  }

  /** Returns a reader that is confined to the next `length` bytes, and moves this reader past them. */
  enter(structure: string, length: number): BitReader {
    const start = this.advance(structure, length);
    return new BitReader(this.section, structure, start, start + length);
  }

  private advance(field: string, length: number): number {
    this.requireBits(field, length * 8);
    this.bit += length * 8;
    return this.offset - length;
  }

  private requireBits(field: string, bits: number): void {
    if (this.bit + bits <= this.end * 8) return;
    const problem = `runs past the end of the ${this.structure} at byte ${this.end}`;
    throw new Scte35Error('CUE_TRUNCATED', problem, field, this.offset);
  }
}
