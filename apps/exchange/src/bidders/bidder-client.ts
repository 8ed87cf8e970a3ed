import { Injectable } from '@nestjs/common';
import { decodeText, parseCharset, TextEncodingError } from '#basics/text';
import { toMs } from '#basics/units';
import type { Bidder, Channel } from '#domain/channels';
import { getConsentJudge } from '#domain/disclosure';
import type { AuctionResult } from '#domain/events';
import { readBidResponse, restrictRequest, type SeatedBid, toVersion25, type VideoRequest } from '#formats/openrtb';
import type { Device, ViewerSignals } from '#formats/privacy';
import { Outbound, OutboundError, type OutboundResponse } from '#platform/outbound';
import { BidderHealth } from './bidder-health';

const MAX_ANSWER_BYTES = 1024 * 1024;
/** A bidder is not called when less time than this is left. */
const MIN_TIME_MS = 10;
/** A fifth of the timeout, up to this, is left out of `tmax` to allow for the network. */
const MAX_NETWORK_MARGIN_MS = 50;
/** A timeout counts against a bidder only if it had its own timeout, or at least this long. */
const FAIR_TIME_MS = 250;
/**
 * The HTTP statuses that mean the request was at fault. A request holds one viewer's own values, so these must not open
 * the circuit breaker for all viewers.
 */
const REQUEST_FAULTS = new Set([400, 413]);

/** How one call to a bidder ended, and how long it took. */
export type BidderCall = AuctionResult['calls'][number];
type BidderAnswer = Pick<BidderCall, 'outcome' | 'detail'> & { bids?: SeatedBid[]; status?: number };

export const readResponseText = ({ body, headers }: OutboundResponse): string =>
  decodeText(body, parseCharset(headers['content-type']));

/** Tells a partner's failure, which is reported as a result, from any other error, which is our own bug. */
export const isPartnerFailure = (error: unknown): error is OutboundError | TextEncodingError =>
  error instanceof OutboundError || error instanceof TextEncodingError;

function readAnswer(response: OutboundResponse): BidderAnswer {
  const { status } = response;
  if (status === 204) return { outcome: 'empty' };
  if (status !== 200) return { outcome: 'error', status, detail: `the bidder answered HTTP ${status}` };
  const answer = readBidResponse(readResponseText(response));
  if (answer.fault !== undefined) return { outcome: 'error', detail: answer.fault };
  if (answer.bids.length > 0) return { outcome: 'ok', bids: answer.bids };
  return { outcome: 'empty', detail: answer.nbr === undefined ? undefined : `no-bid reason ${answer.nbr}` };
}

/**
 * Posts bid requests to bidders. Every request goes through this class, so none can miss the privacy rules or the
 * circuit breaker.
 */
@Injectable()
export class BidderClient {
  constructor(
    private readonly outbound: Outbound,
    private readonly health: BidderHealth,
  ) {}

  /**
   * Calls a bidder and returns its bids, unchecked. `sent` is false if no request was made, because too little time was
   * left or the bidder's circuit breaker was open.
   */
  async call(
    channel: Channel,
    bidder: Bidder,
    request: VideoRequest,
    deadlineMs: number,
  ): Promise<{ call: BidderCall; bids: SeatedBid[]; sent: boolean }> {
    const ownTimeoutMs = toMs(bidder.timeout);
    const timeoutMs = Math.min(ownTimeoutMs, deadlineMs - Date.now());
    const breaker = this.health.breakerFor(channel, bidder);
    if (timeoutMs < MIN_TIME_MS || !breaker.circuit.allow()) {
      const why: BidderAnswer =
        timeoutMs < MIN_TIME_MS ? { outcome: 'timeout', detail: 'no time was left to ask' } : { outcome: 'backed_off' };
      return { call: { bidderId: bidder.id, latencyMs: 0, ...why }, bids: [], sent: false };
    }

    const startedAt = performance.now();
    const { outcome, detail, status = 0, bids = [] } = await this.post(channel, bidder, request, timeoutMs);
    const isBiddersFault =
      outcome === 'error' ? !REQUEST_FAULTS.has(status) : timeoutMs >= Math.min(ownTimeoutMs, FAIR_TIME_MS);
    if (outcome === 'ok' || outcome === 'empty') breaker.recordAnswer();
    else if (isBiddersFault) breaker.recordFailure(startedAt);
    const latencyMs = Math.round((performance.now() - startedAt) * 10) / 10;
    return { call: { bidderId: bidder.id, outcome, detail, latencyMs }, bids, sent: true };
  }

  private async post(
    channel: Channel,
    bidder: Bidder,
    request: VideoRequest,
    timeoutMs: number,
  ): Promise<BidderAnswer> {
    const tmax = Math.floor(timeoutMs - Math.min(timeoutMs / 5, MAX_NETWORK_MARGIN_MS));
    // The body is built again for each redirect, since the new host may be allowed less of the viewer's data.
    const bodyAt = (location?: string): string => {
      const deviceFor = (viewer: ViewerSignals): Device => {
        const judge = getConsentJudge(channel.settings);
        const own = judge.deviceFor(viewer, bidder);
        return location && own === viewer.device ? judge.deviceFor(viewer, bidder, location) : own;
      };
      const allowed = { ...restrictRequest(request, bidder.vendorId, deviceFor), tmax };
      return JSON.stringify(bidder.version === '2.5' ? toVersion25(allowed) : allowed);
    };
    try {
      return readAnswer(
        await this.outbound.request({
          url: bidder.url,
          trust: 'operator',
          method: 'POST',
          headers: { 'content-type': 'application/json', 'x-openrtb-version': bidder.version, ...bidder.headers },
          body: bodyAt(),
          bodyAt,
          gzip: bidder.gzip,
          timeoutMs,
          maxBytes: MAX_ANSWER_BYTES,
        }),
      );
    } catch (error) {
      if (!isPartnerFailure(error)) throw error;
      return { outcome: error.code === 'TIMEOUT' ? 'timeout' : 'error', detail: error.message };
    }
  }
}
