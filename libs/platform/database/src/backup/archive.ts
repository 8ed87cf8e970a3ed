import { z } from 'zod';

/**
 * A backup is a gzip stream: a signature, the manifest as JSON, and then each table in the manifest's order as
 * PostgreSQL's COPY text. All but the signature is in frames, each led by its length; an empty frame ends a table.
 */
export const SIGNATURE = Buffer.from('Breakwater backup 1\n');

const LENGTH_BYTES = 4;
const MAX_FRAME_BYTES = 64 * 1024 * 1024;

const manifestSchema = z.object({
  createTime: z.iso.datetime(),
  migrations: z.array(z.string()),
  secrets: z.object({ adminKey: z.string(), signingKey: z.string() }).optional(),
  tables: z.array(
    z.object({
      name: z.string(),
      columns: z.array(z.string()),
      partition: z.object({ of: z.string(), day: z.int() }).optional(),
    }),
  ),
  sequences: z.array(z.object({ name: z.string(), value: z.string() })),
});
export type Manifest = z.output<typeof manifestSchema>;
export type Table = Manifest['tables'][number];

/** A backup could not be written or restored. The message is for the operator. */
export class BackupError extends Error {
  readonly code = 'BACKUP_FAILED';
}

/** Prefixes bytes with their length. */
export function frame(bytes = Buffer.alloc(0)): Buffer {
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

/** Reads the manifest and the tables from a backup's decompressed stream. */
export class ArchiveReader {
  private readonly chunks: AsyncIterator<Buffer, undefined>;
  private held: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer, undefined>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  async manifest(): Promise<Manifest> {
    const signature = await this.take(SIGNATURE.length).catch(() => undefined);
    if (!signature?.equals(SIGNATURE)) throw new BackupError('the file is not a backup that this version can read');
    const text = (await this.frame()).toString();
    try {
      return manifestSchema.parse(JSON.parse(text));
    } catch {
      // The parser's own message would quote the keys.
      throw new BackupError('the backup is damaged: its manifest cannot be read');
    }
  }

  async *table(onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
    for (let bytes = await this.frame(); bytes.length > 0; bytes = await this.frame()) {
      onRead(bytes.length);
      yield bytes;
    }
  }

  /** Reads to the end of the stream, because gzip verifies its checksum only there. */
  async end(): Promise<void> {
    if (this.held.length > 0 || (await this.next()))
      throw new BackupError('the backup is damaged: it runs past its end');
  }

  private async frame(): Promise<Buffer> {
    const length = (await this.take(LENGTH_BYTES)).readUInt32BE();
    if (length > MAX_FRAME_BYTES) throw new BackupError('the backup is damaged: a part of it is too long');
    return this.take(length);
  }

  private async take(count: number): Promise<Buffer> {
    const parts = [this.held];
    for (let size = this.held.length; size < count;) {
      const chunk = await this.next();
      if (!chunk) throw new BackupError('the backup is damaged: it is cut short');
      parts.push(chunk);
      size += chunk.length;
    }
    const all = parts.length === 1 ? this.held : Buffer.concat(parts);
    this.held = all.subarray(count);
    return all.subarray(0, count);
  }

  private async next(): Promise<Buffer | undefined> {
    try {
      return (await this.chunks.next()).value;
    } catch (cause) {
      throw new BackupError(`the backup is damaged: ${(cause as Error).message}`, { cause });
    }
  }
}
