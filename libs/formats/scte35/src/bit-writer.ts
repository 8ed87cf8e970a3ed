/** Writes big-endian fields. The schema has already checked that each value fits. */
export class BitWriter {
  private readonly written: number[] = [];
  private bit = 0;

  uint(value: number, bits: number): this {
    for (let place = bits - 1; place >= 0; place--, this.bit++) {
      const index = this.bit >> 3;
      const digit = Math.floor(value / 2 ** place) % 2;
      this.written[index] = (this.written[index] ?? 0) | (digit << (7 - (this.bit & 7)));
    }
    return this;
  }

  flag(value: boolean): this {
    return this.uint(Number(value), 1);
  }

  /** Writes reserved bits, which are all ones. */
  reserved(bits: number): this {
    return this.uint(2 ** bits - 1, bits);
  }

  bytes(bytes: Uint8Array): this {
    for (const byte of bytes) this.written.push(byte);
    this.bit += bytes.length * 8;
    return this;
  }

  text(text: string, encoding: 'latin1' | 'hex'): this {
    return this.bytes(Buffer.from(text, encoding));
  }

  /** Writes a count, and then the items. */
  list<T>(items: readonly T[], countBits: number, writeItem: (item: T) => void): this {
    this.uint(items.length, countBits);
    items.forEach(writeItem);
    return this;
  }

  toBuffer(): Buffer {
    return Buffer.from(this.written);
  }
}
