import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { PassThrough, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { badEncoding, codecFor } from './content-encoding';
import { responseTooLarge } from './outbound-error';
import type { ResponseHead } from './request';
import type { BodyWriter } from './round-trip';

/** Writes a body to a temporary file and renames it when complete, so that nobody finds half a download. */
export class FileSink {
  private readonly draft: string;
  private readonly failed = new AbortController();
  private input?: Transform;
  private written?: Promise<void>;
  private bytes = 0;

  constructor(
    private readonly file: string,
    private readonly maxBytes: number,
  ) {
    this.draft = `${file}.${randomUUID()}.part`;
  }

  /** Aborts, with the cause as its reason, when the body cannot be stored. */
  get signal(): AbortSignal {
    return this.failed.signal;
  }

  writerFor(head: ResponseHead): BodyWriter {
    return (chunk, flow) => {
      try {
        this.input ??= this.open(head, codecFor(head, chunk)?.createStream()).on('drain', () => flow.resume());
        if (!this.input.write(chunk)) flow.pause();
      } catch (error) {
        this.failed.abort(error);
      }
    };
  }

  /** Finishes writing, moves the file into place and returns its size. */
  async commit(head: ResponseHead): Promise<number> {
    (this.input ?? this.open(head)).end();
    await this.written;
    this.signal.throwIfAborted();
    await rename(this.draft, this.file);
    return this.bytes;
  }

  async discard(): Promise<void> {
    this.input?.destroy();
    await this.written;
    await rm(this.draft, { force: true });
  }

  private open(head: ResponseHead, input: Transform = new PassThrough()): Transform {
    const output = createWriteStream(this.draft);
    const closed = new Promise<void>((resolve) => output.once('close', resolve));
    this.written = pipeline(input, (chunks) => this.capped(chunks, head), output)
      .catch((error: NodeJS.ErrnoException) => {
        const isZlibError = error.errno !== undefined && error.syscall === undefined;
        this.failed.abort(isZlibError ? badEncoding(head) : error);
      })
      .then(() => closed);
    return input;
  }

  private async *capped(chunks: AsyncIterable<Buffer>, head: ResponseHead): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      this.bytes += chunk.length;
      if (this.bytes > this.maxBytes) {
        this.failed.abort(responseTooLarge(new URL(head.url).host, this.maxBytes));
        return;
      }
      yield chunk;
    }
  }
}
