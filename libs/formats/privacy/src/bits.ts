/** Converts the base64url of a consent string to a string of ones and zeros. */
export function toBits(base64: string): string {
  if (!/^[\w+/-]+={0,2}$/.test(base64)) throw new SyntaxError('The consent string is not base64');
  // Consent strings need not end on a byte, and the padding keeps their last bits.
  const bytes = Buffer.from(`${base64.replaceAll('=', '')}AAA`, 'base64url');
  return Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');
}

/** Converts a string of ones and zeros back to base64url, padded with zeros. */
export function fromBits(bits: string): string {
  const bytes = (bits.padEnd(Math.ceil(bits.length / 24) * 24, '0').match(/.{8}/g) ?? []).map((byte) =>
    parseInt(byte, 2),
  );
  return Buffer.from(bytes).toString('base64url');
}

/** Reads unsigned integers, one after another, from the result of `toBits`. */
export class BitCursor {
  constructor(
    private readonly bits: string,
    public position: number,
  ) {}

  read(length: number): number {
    const end = this.position + length;
    if (end > this.bits.length) throw new SyntaxError('The consent string is cut short');
    const value = parseInt(this.bits.slice(this.position, end), 2);
    this.position = end;
    return value;
  }
}
