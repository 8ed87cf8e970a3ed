import { createReadStream } from 'node:fs';
import { expandMacros, type FetchVast, inspectVast, macrosFor, MAX_DOCUMENT_BYTES } from '#formats/vast';
import type { Outbound } from '#platform/outbound';
import { CommandError } from '../command';
import { formatInspection } from './format-inspection';

export interface InspectFlags {
  follow?: boolean;
  timeout: string;
  json?: boolean;
}

const MAX_TIMEOUT_SECONDS = 600;

/** Runs `breakwater vast inspect`. */
export async function inspect(target: string, flags: InspectFlags): Promise<void> {
  const timeoutMs = parseTimeout(flags.timeout);
  const macros = macrosFor({ nowMs: Date.now(), random: Math.random() });
  const isUrl = /^https?:\/\//i.test(target.trim());
  const source = isUrl ? { url: expandMacros(target.trim(), macros) } : { markup: await readDocument(target) };
  const outbound = isUrl || flags.follow ? await openOutbound() : undefined;
  try {
    const fetch = outbound && createFetcher(outbound);
    const inspection = await inspectVast(source, { fetch, timeoutMs, macros });
    process.stdout.write(flags.json ? `${JSON.stringify(inspection, null, 2)}\n` : formatInspection(inspection));
    if (inspection.ads.length + inspection.unfollowed.length === 0) process.exitCode = 1;
  } finally {
    outbound?.close();
  }
}

function parseTimeout(text: string): number {
  const seconds = Number(text.replace(/(?<=\d)s$/, ''));
  if (seconds > 0 && seconds <= MAX_TIMEOUT_SECONDS) return seconds * 1000;
  throw new CommandError(`--timeout must be a number of seconds above 0 and up to ${MAX_TIMEOUT_SECONDS}`, 2);
}

/**
 * Reads a file or standard input. It stops just past the VAST reader's limit, so that the reader refuses a huge file
 * without all of it being in memory.
 */
async function readDocument(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > MAX_DOCUMENT_BYTES) break;
    }
  } catch (cause) {
    throw new CommandError(`cannot read ${path}: ${(cause as Error).message}`, 1, { cause });
  }
  return Buffer.concat(chunks);
}

async function openOutbound(): Promise<Outbound> {
  const { Outbound } = await import('#platform/outbound');
  const allowHosts = (process.env.BREAKWATER_ALLOW_HOSTS ?? '').split(',').filter((host) => host.trim() !== '');
  try {
    return new Outbound({ allowHosts });
  } catch (cause) {
    throw cause instanceof RangeError ? new CommandError(cause.message, 2, { cause }) : cause;
  }
}

/** Returns the function that fetches VAST. The URL that was typed is trusted, but those in its wrappers are not. */
function createFetcher(outbound: Outbound): FetchVast {
  return async (url, { depth, timeoutMs }) => {
    const trust = depth === 0 ? 'operator' : 'third-party';
    const answer = await outbound.request({ url, trust, timeoutMs, maxBytes: MAX_DOCUMENT_BYTES });
    return { ...answer, contentType: answer.headers['content-type'] };
  };
}
