/** Detects UTF-16, which Windows shells write into pipes and files, with or without a byte-order mark. */
function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

/**
 * Yields the lines of a stream, in a batch for each chunk. A line over the limit is cut to one character more than the
 * limit, so that the caller can still refuse it.
 */
export async function* readLineBatches(chunks: AsyncIterable<Uint8Array>, maxLength: number): AsyncGenerator<string[]> {
  let decoder;
  let unfinished = '';
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(detectEncoding(chunk));
    const text = unfinished + decoder.decode(chunk, { stream: true });
    const lines = text.split(/[\r\n]/).map((line) => line.slice(0, maxLength + 1));
    unfinished = lines.pop() ?? '';
    yield lines;
  }
  yield [unfinished];
}
