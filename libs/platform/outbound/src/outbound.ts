import { lookup } from 'node:dns/promises';
import { AddressGuard } from './address-guard';
import { ConnectionManager, type Resolve } from './connection-manager';
import { ACCEPTED_ENCODINGS, decodeBody } from './content-encoding';
import { FileSink } from './file-sink';
import { firstHop, nextHop, redirectTarget } from './hop';
import { OutboundError } from './outbound-error';
import type { OutboundDownload, OutboundRequest, OutboundResponse, ResponseHead } from './request';
import { RoundTrip, type RoundTripOptions } from './round-trip';

interface OutboundOptions {
  /** Non-public hosts, host:port pairs and CIDR ranges that third-party URLs may reach. */
  allowHosts: readonly string[];
  /** Resolves host names. The default is the system's resolver. */
  resolve?: Resolve;
  maxConnectionsPerOrigin?: number;
}

/** This is enough for 2,500 calls a second to a partner that takes over a second to answer. */
const DEFAULT_MAX_CONNECTIONS = 4_096;
const DEFAULT_MAX_REDIRECTS = 5;

const isSuccess = ({ status }: ResponseHead): boolean => status >= 200 && status < 300;

/**
 * The client for every HTTP call that Breakwater makes. A response with any status resolves, and a call that gets no
 * response rejects with `OutboundError`.
 */
export class Outbound {
  private readonly connections: ConnectionManager;

  constructor({
    allowHosts,
    resolve = (hostname) => lookup(hostname, { all: true }),
    maxConnectionsPerOrigin = DEFAULT_MAX_CONNECTIONS,
  }: OutboundOptions) {
    this.connections = new ConnectionManager(new AddressGuard(allowHosts), resolve, maxConnectionsPerOrigin);
  }

  async request(request: OutboundRequest): Promise<OutboundResponse> {
    const chunks: Buffer[] = [];
    const head = await this.follow(request, ACCEPTED_ENCODINGS, () => (chunk) => chunks.push(chunk));
    const whole = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
    const body = await decodeBody(head, whole, request.maxBytes);
    return { status: head.status, headers: head.headers, url: head.url, body };
  }

  /** Makes a call for its status alone. The body is discarded, so a huge, slow or broken one does not fail the call. */
  ping(request: Omit<OutboundRequest, 'maxBytes'>): Promise<ResponseHead> {
    return this.follow({ ...request, maxBytes: 0 }, ACCEPTED_ENCODINGS, () => undefined);
  }

  /** Streams the body of a 2xx answer into `file`. After any other status, or a failure, `file` is as it was. */
  async download(request: OutboundRequest, file: string): Promise<OutboundDownload> {
    const sink = new FileSink(file, request.maxBytes);
    const signal = request.signal ? AbortSignal.any([request.signal, sink.signal]) : sink.signal;
    try {
      const head = await this.follow({ ...request, signal }, 'identity', (answer) =>
        isSuccess(answer) ? sink.writerFor(answer) : undefined,
      );
      return { ...head, bytes: isSuccess(head) ? await sink.commit(head) : 0 };
    } catch (error) {
      const cause: unknown = sink.signal.aborted ? sink.signal.reason : error;
      await sink.discard();
      throw cause;
    }
  }

  /** Closes idle connections now, and the others as their calls end. */
  close(): void {
    this.connections.close();
  }

  private async follow(
    request: OutboundRequest,
    encodings: string,
    openBody: RoundTripOptions['openBody'],
  ): Promise<ResponseHead> {
    const { timeoutMs, signal, maxBytes, repeatable, maxRedirects = DEFAULT_MAX_REDIRECTS } = request;
    const options = { deadline: performance.now() + timeoutMs, signal, maxBytes, repeatable, openBody };
    let hop = firstHop(request, encodings);
    for (let redirects = 0; ; redirects++) {
      const head = await RoundTrip.run(this.connections.poolFor(hop.url, hop.trust), hop, options);
      const location = redirectTarget(head);
      if (location === undefined) return head;
      if (redirects >= maxRedirects) {
        throw new OutboundError('TOO_MANY_REDIRECTS', `${hop.url.host} redirected beyond the limit of ${maxRedirects}`);
      }
      hop = nextHop(hop, head.status, location, request);
    }
  }
}
