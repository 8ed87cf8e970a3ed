import { parseCharset } from '#basics/text';
import { XmlError } from '#formats/xml';
import { fault, VastError, type VastFault } from '../faults';
import type { MacroValues } from '../macros/expand';
import { readVast, type VastResponse } from '../read/read-vast';
import { Deadline } from './deadline';

const MAX_REQUESTS = 64;
/**
 * A request's timeout is this much longer than the chain's, so that the fault is a timeout rather than a failed
 * request.
 */
const GRACE_MS = 10;

/** The HTTP response that a `FetchVast` function returns. */
export interface FetchedVast {
  status: number;
  body: Uint8Array | string;
  contentType?: string;
  /** The URL at which redirects ended, if that is known. Relative wrapper URLs are resolved against it. */
  url?: string;
}

/** What a `FetchVast` function is told about the request that it is to make. */
export interface FetchTerms {
  /** This is 0 for the caller's own URL. A deeper URL was named by a third party, so its address must be checked. */
  depth: number;
  /** A wrapper's URL with its host, and with its macros as they were written. It says who the recipient is. */
  tagUrl?: string;
  /** When to give the request up, which is just after the chain has stopped waiting for it. */
  timeoutMs: number;
  /** The caller's own abort signal, if there is one. */
  signal?: AbortSignal;
}

/** Requests one VAST document. If it rejects, the result is an `unreachable` fault. */
export type FetchVast = (url: string, terms: FetchTerms) => Promise<FetchedVast>;

/** The options of `resolveVast` and `inspectVast`. */
export interface ResolveOptions {
  /** Requests a document. Without it nothing is requested, and wrappers are listed as `unfollowed`. */
  fetch?: FetchVast;
  /** Reads a document. The default is `readVast`. */
  read?: typeof readVast;
  /** The time limit for all the requests together. */
  timeoutMs: number;
  /** Ends the work early, as the deadline would. */
  signal?: AbortSignal;
  /** The macro values for the URLs of wrappers and the error URLs of faults. The first URL is requested as given. */
  macros?: MacroValues;
  /** Returns the macro values for one URL. Use it in place of `macros` if the values depend on the recipient. */
  macrosAt?: (url: string) => MacroValues;
  /** Called for each fault with its error URLs, as they were written, and its VAST error code. */
  onFault?: (errorUrls: string[], code: number) => void;
  /** How many wrappers may lead to an ad: 5 by default. */
  maxWrappers?: number;
  /** The current Unix time. If it is given, an ad whose chain has an `Expires` gets an `expiresMs`. */
  startedMs?: number;
  /** The clock for the timings, in milliseconds. */
  now?: () => number;
}

/** One document of a chain. */
export interface Hop {
  depth: number;
  /** The index in the chain of the document whose wrapper led here. */
  parent?: number;
  /** The document's URL. It is absent for markup that the caller passed in. */
  url?: string;
  /** When the request began, counted from the start of the chain. */
  startMs: number;
  elapsedMs: number;
  status?: number;
  version?: string;
}

export interface LoadedDocument {
  /** The document's index in the chain. */
  index: number;
  url?: string;
  result: VastResponse | VastFault;
}

/** Fetches and reads the documents of one call of `resolveVast`, and records a hop for each. */
export class Chain {
  readonly hops: Hop[] = [];
  private readonly now: () => number;
  private readonly startedAt: number;
  /** The deadline is created at the first request, so that markup without wrappers costs no timer. */
  private deadline: Deadline | undefined;

  constructor(private readonly options: ResolveOptions) {
    this.now = options.now ?? (() => performance.now());
    this.startedAt = this.now();
  }

  read(markup: Uint8Array | string): LoadedDocument {
    const hop: Hop = { depth: 0, startMs: 0, elapsedMs: 0 };
    return { index: this.hops.push(hop) - 1, result: this.finish(hop, readBody(this.options, markup)) };
  }

  async load(url: string, depth: number, parent?: number, tagUrl?: string): Promise<LoadedDocument> {
    if (this.hops.length >= MAX_REQUESTS) {
      return { index: -1, result: fault('wrapper-limit', `the chain needs more than ${MAX_REQUESTS} requests`) };
    }
    const hop: Hop = { depth, parent, url, startMs: this.elapsedMs(), elapsedMs: 0 };
    const index = this.hops.push(hop) - 1;
    const fetched = await this.fetch(url, hop, tagUrl);
    if ('kind' in fetched) return { index, result: this.finish(hop, fetched) };
    hop.status = fetched.status;
    const isOk = fetched.status >= 200 && fetched.status < 300;
    const result = isOk
      ? readBody(this.options, fetched.body, fetched.contentType)
      : fault('http-status', `the server answered HTTP ${fetched.status}`);
    return { index, url: fetched.url ?? url, result: this.finish(hop, result) };
  }

  /** Returns the Unix time at which a document arrived, or undefined if `startedMs` was not given. */
  receivedMs({ index }: LoadedDocument): number | undefined {
    const { startedMs } = this.options;
    const hop = this.hops[index];
    return hop && startedMs !== undefined ? Math.round(startedMs + hop.startMs + hop.elapsedMs) : undefined;
  }

  release(): void {
    this.deadline?.release();
  }

  private async fetch(url: string, hop: Hop, tagUrl?: string): Promise<FetchedVast | VastFault> {
    const { fetch, timeoutMs, signal } = this.options;
    if (!fetch) return fault('unreachable', 'requests are turned off');
    const leftMs = Math.ceil(timeoutMs - hop.startMs);
    this.deadline ??= new Deadline(leftMs, signal);
    try {
      const fetched = await this.deadline.race(() =>
        fetch(url, { depth: hop.depth, tagUrl, timeoutMs: leftMs + GRACE_MS, signal }),
      );
      return fetched ?? fault('timeout', `there was no answer within the deadline of ${Math.round(timeoutMs)} ms`);
    } catch (error) {
      return fault('unreachable', `the request failed: ${error instanceof Error ? error.message : String(error)}`);
    }
  }

  private finish(hop: Hop, result: VastResponse | VastFault): VastResponse | VastFault {
    hop.elapsedMs = this.elapsedMs() - hop.startMs;
    if ('entries' in result) hop.version = result.version;
    return result;
  }

  private elapsedMs(): number {
    return this.now() - this.startedAt;
  }
}

function readBody(
  { read = readVast }: ResolveOptions,
  body: Uint8Array | string,
  contentType?: string,
): VastResponse | VastFault {
  const nothing = { entries: [], faults: [], errorUrls: [] };
  // An empty body, with 200 or 204, is how many servers say that they have no ad.
  if (body.length === 0) return nothing;
  try {
    return read(body, { charset: parseCharset(contentType) });
  } catch (error) {
    if (!(error instanceof VastError)) throw error;
    return error.cause instanceof XmlError && error.cause.code === 'XML_EMPTY' ? nothing : error.toFault();
  }
}
