import { createReadStream } from 'node:fs';
import { fetch } from 'undici';
import { CommandError } from '../command';

const MAX_DOWNLOAD_BYTES = 1024 * 1024 * 1024;
const HEAD_BYTES = 4096;

export interface Source {
  /** The first bytes, which are enough to tell the format by. */
  head: Buffer;
  /** The whole content, including the head. */
  chunks: AsyncIterable<Uint8Array>;
  /** The URL after any redirects. It is absent for a file. */
  url?: string;
}

export const isUrl = (name: string): boolean => /^https?:\/\//i.test(name);

async function* limitSize(chunks: AsyncIterable<Uint8Array>, maxBytes: number): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > maxBytes) throw new CommandError(`the input is larger than the limit of ${maxBytes} bytes`);
    yield chunk;
  }
}

export async function readAll(chunks: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Buffer> {
  const all = [];
  for await (const chunk of limitSize(chunks, maxBytes)) all.push(chunk);
  return Buffer.concat(all);
}

function describeFailure(error: Error, timeoutSeconds: number): string {
  if (error.name === 'TimeoutError') return `it took longer than ${timeoutSeconds} s`;
  // URLs are removed, because one may hold a token, and Node repeats a URL when it refuses it.
  return (error.cause instanceof Error ? error.cause.message || error.message : error.message).replace(
    /https?:\S+/gi,
    '',
  );
}

/** Opens a file, standard input (`-`) or a URL. Whatever goes wrong, then or later, is a `CommandError`. */
export async function openSource(name: string, timeoutSeconds: number): Promise<Source> {
  let url: string | undefined;
  async function* read(): AsyncGenerator<Uint8Array> {
    try {
      if (!isUrl(name)) {
        yield* name === '-' ? process.stdin : createReadStream(name);
        return;
      }
      const response = await fetch(name, { signal: AbortSignal.timeout(timeoutSeconds * 1000) });
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      url = response.url;
      if (response.body) yield* limitSize(response.body, MAX_DOWNLOAD_BYTES);
    } catch (cause) {
      const shown = isUrl(name) ? name.replace(/\/\/[^/]*@/, '//').replace(/\?.*/s, '') : name;
      throw new CommandError(`cannot read ${shown}: ${describeFailure(cause as Error, timeoutSeconds)}`, 1, { cause });
    }
  }

  const rest = read();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* rest;
  }
  return { head, chunks: chunks(), url };
}
