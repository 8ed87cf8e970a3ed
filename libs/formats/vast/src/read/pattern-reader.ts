import { DocumentPattern } from './document-pattern';
import { readVast } from './read-vast';

/**
 * The most patterns that one reader derives. Each costs about as much as reading a document twice, and may never match.
 */
const MAX_PATTERNS = 8;
const MAX_BYTES = 256 * 1024;

/**
 * Creates a faster `readVast` for one ad server's answers to many viewers, which often differ only in their tracker
 * URLs. Such an answer is matched against the pattern of an earlier one instead of being parsed. The results are the
 * same, but the ads share their inner objects.
 */
export function createPatternReader(): typeof readVast {
  const known: { charset?: string; pattern?: DocumentPattern }[] = [];
  return (input, options = {}) => {
    if (typeof input === 'string' || input.length > MAX_BYTES) return readVast(input, options);
    const text = Buffer.from(input.buffer, input.byteOffset, input.length).toString('latin1');
    for (const { charset, pattern } of known) {
      const response = charset === options.charset && pattern?.match(text);
      if (response) return response;
    }
    const response = readVast(input, options);
    if (known.length < MAX_PATTERNS) {
      const pattern = DocumentPattern.derive(text, (withPlaceholders) =>
        readVast(Buffer.from(withPlaceholders, 'latin1'), options),
      );
      known.push({ charset: options.charset, pattern });
    }
    return response;
  };
}
