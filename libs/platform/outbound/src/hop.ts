import { unescape } from 'node:querystring';
import { gzipSync } from 'node:zlib';
import { OutboundError } from './outbound-error';
import type { OutboundRequest, ResponseHead, Trust } from './request';

/** One request on the wire: the first, or one that a redirect asks for. */
export interface Hop {
  url: URL;
  trust: Trust;
  method: NonNullable<OutboundRequest['method']>;
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

const MAX_URL_LENGTH = 32_768;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** A partner's key can be in a header of any name, so only those known to be harmless follow to another origin. */
const CROSS_ORIGIN_HEADERS =
  /^(accept(-.+)?|content-(type|encoding)|range|referer|user-agent|x-device-.+|x-forwarded-for|x-openrtb-version)$/;

const compress = (body: string | Uint8Array): Uint8Array => gzipSync(body, { level: 1 });

function parseUrl(text: string, base?: URL): URL {
  const refuse = (fault: string): OutboundError =>
    new OutboundError('BAD_URL', `${base ? `The redirect from ${base.host}` : 'The URL'} ${fault}`);
  if (text.length > MAX_URL_LENGTH) throw refuse(`is longer than ${MAX_URL_LENGTH} characters`);
  let url: URL;
  try {
    url = new URL(text, base);
  } catch {
    throw refuse('is not a valid absolute URL');
  }
  if (url.protocol !== 'http:' && url.protocol !== 'https:') throw refuse('is neither http nor https');
  return url;
}

function moveCredentialsToHeader({ url, headers }: Hop): void {
  if (url.username === '' && url.password === '') return;
  headers.authorization ??= `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`;
  url.username = url.password = '';
}

export function firstHop(request: Omit<OutboundRequest, 'maxBytes'>, acceptEncoding: string): Hop {
  const { trust, method = 'GET', body } = request;
  const headers: Hop['headers'] = { 'user-agent': 'Breakwater', 'accept-encoding': acceptEncoding };
  for (const name in request.headers) {
    const value = request.headers[name];
    if (value !== undefined) headers[name.toLowerCase()] = value;
  }
  const hop = { url: parseUrl(request.url), trust, method, headers, body };
  if (request.gzip && body !== undefined) {
    hop.body = compress(body);
    headers['content-encoding'] = 'gzip';
  }
  moveCredentialsToHeader(hop);
  return hop;
}

export function redirectTarget({ status, headers }: ResponseHead): string | undefined {
  return REDIRECTS.has(status) ? headers.location : undefined;
}

/** Builds the request that follows a redirect. At another origin it loses the operator's trust and any credentials. */
export function nextHop(
  from: Hop,
  status: number,
  location: string,
  { headersAt, bodyAt, gzip }: OutboundRequest,
): Hop {
  // Header bytes arrive read as Latin-1, but servers write a Location in UTF-8.
  const url = parseUrl(Buffer.from(location, 'latin1').toString(), from.url);
  const sameOrigin = url.origin === from.url.origin;
  // RFC 9110 §15.4.
  const becomesGet = status === 303 ? from.method !== 'HEAD' : status < 303 && from.method === 'POST';
  const follows = (name: string): boolean =>
    (sameOrigin || CROSS_ORIGIN_HEADERS.test(name)) && !(becomesGet && name.startsWith('content-'));
  const hop: Hop = {
    url,
    trust: sameOrigin ? from.trust : 'third-party',
    method: becomesGet ? 'GET' : from.method,
    headers: Object.fromEntries(Object.entries(from.headers).filter(([name]) => follows(name))),
    body: becomesGet ? undefined : from.body,
  };
  if (!sameOrigin) Object.assign(hop.headers, headersAt?.(url.href));
  if (!sameOrigin && bodyAt && hop.body !== undefined) {
    const body = bodyAt(url.href);
    hop.body = gzip ? compress(body) : body;
  }
  moveCredentialsToHeader(hop);
  return hop;
}
