const POLYNOMIAL = 0x04c11db7;

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ POLYNOMIAL : crc << 1;
  return crc;
});

/**
 * Computes the CRC of ISO/IEC 13818-1 annex A, which differs from zlib's. The result is zero for a whole section that
 * includes its own CRC.
 *
 * @example
 * ```ts
 * import { hexNumber, mpegCrc32 } from 'breakwater/scte35';
 *
 * hexNumber(mpegCrc32(Buffer.from('123456789')), 8); // => '0x0376E6E7'
 * ```
 */
export function mpegCrc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) crc = (crc << 8) ^ TABLE[(crc >>> 24) ^ byte]!;
  return crc >>> 0;
}
