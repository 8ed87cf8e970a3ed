import { Injectable } from '@nestjs/common';
import type { Disclosure } from '#domain/disclosure';
import {
  type Ad,
  expandMacros,
  type FetchVast,
  MAX_DOCUMENT_BYTES,
  overrideQuery,
  type Resolution,
  resolveVast,
  type VastSource,
} from '#formats/vast';
import { Outbound, type Trust } from '#platform/outbound';

const MAX_ERROR_REPORTS_IN_FLIGHT = 256;
const MAX_ERROR_URLS_PER_AD = 8;
const ERROR_REPORT_TIMEOUT_MS = 3_000;
/** Matches a URL with a signature, which one more parameter would make invalid. */
const SIGNED_URL = /[?&](x-amz-signature|x-goog-signature|signature|sig|hmac)=/i;

const withPrivacySignals = (url: string, disclosure?: Disclosure): string =>
  disclosure && !SIGNED_URL.test(url) ? overrideQuery(url, disclosure.adRequestParams) : url;

export interface VastRequest {
  source: VastSource;
  /** The trust in the source's own URL, which is `operator` by default. The URLs that it leads to are never trusted. */
  trust?: Trust;
  disclosure: Disclosure;
  timeoutMs: number;
  /** The headers of the first request only: the device's, as far as they may be disclosed, and the operator's. */
  headers?: Record<string, string>;
}

/** Follows VAST to its inline ads on a viewer's behalf, and reports faults to the URLs that asked for them. */
@Injectable()
export class VastClient {
  private reportsInFlight = 0;

  constructor(private readonly outbound: Outbound) {}

  resolve(request: VastRequest): Promise<Resolution> {
    const { source, disclosure, timeoutMs } = request;
    return resolveVast(source, {
      fetch: this.fetcher(request),
      timeoutMs,
      startedMs: Date.now(),
      macrosAt: (url) => disclosure.forCall(url).macros,
      onFault: (errorUrls, errorCode) => this.report(errorUrls, disclosure, { errorCode }),
    });
  }

  /** Returns a function that fetches the documents of one wrapper chain. With no disclosure, it names no viewer. */
  fetcher({ disclosure, headers, trust = 'operator' }: Partial<VastRequest>): FetchVast {
    return async (url, { depth, tagUrl = url, timeoutMs }) => {
      const disclosed = disclosure?.forCall(tagUrl);
      const answer = await this.outbound.request({
        url: depth === 0 ? url : withPrivacySignals(url, disclosure),
        trust: depth === 0 ? trust : 'third-party',
        headers: depth === 0 && headers ? headers : disclosed?.headers,
        headersAt: disclosed?.headersAt,
        timeoutMs,
        maxBytes: MAX_DOCUMENT_BYTES,
        repeatable: true,
      });
      return { status: answer.status, body: answer.body, url: answer.url, contentType: answer.headers['content-type'] };
    };
  }

  /** Calls the error URLs of an ad that was refused. */
  reportRefused(ad: Ad, errorCode: number, disclosure: Disclosure): void {
    this.report(ad.errorUrls.slice(0, MAX_ERROR_URLS_PER_AD), disclosure, { errorCode, ad });
  }

  /** Calls error URLs. No money depends on them, so each is tried once, and dropped when too many are pending. */
  private report(urls: string[], disclosure: Disclosure, facts: { errorCode: number; ad?: Ad }): void {
    for (const template of urls) {
      if (this.reportsInFlight >= MAX_ERROR_REPORTS_IN_FLIGHT) return;
      this.reportsInFlight++;
      const { macros, headers, headersAt } = disclosure.forCall(template, facts);
      void this.outbound
        .ping({
          url: expandMacros(template, macros),
          trust: 'third-party',
          headers,
          headersAt,
          timeoutMs: ERROR_REPORT_TIMEOUT_MS,
        })
        .catch(() => undefined)
        .then(() => this.reportsInFlight--);
    }
  }
}
