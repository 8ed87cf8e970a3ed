import type { SourceKind } from '#domain/events';
import type { Resolution } from '#formats/vast';
import { CircuitBreaker } from '#platform/outbound';

/** Names a source of demand: a campaign, an ad server or a bidder. */
export interface Source {
  sourceKind: SourceKind;
  sourceId: string;
}

export type CallOutcome = 'ok' | 'empty' | 'timeout' | 'error' | 'backed_off' | 'rate_capped';

/** The outcome of asking one source about one viewer. */
export interface SourceCall extends Source {
  outcome: CallOutcome;
  latencyMs?: number;
  detail?: string;
}

export const hasFailed = ({ outcome }: SourceCall): boolean =>
  outcome === 'timeout' || outcome === 'error' || outcome === 'backed_off';

/** The faults that mean the server itself did not answer with VAST, rather than that one of its ads is bad. */
const SERVER_FAULTS = new Set(['timeout', 'unreachable', 'http-status', 'bad-xml', 'not-vast', 'unsupported-version']);

export function toCallOutcome({ ads, faults }: Resolution): Pick<SourceCall, 'outcome' | 'detail'> {
  const serverFault = faults.find(({ depth, kind }) => depth === 0 && SERVER_FAULTS.has(kind));
  if (serverFault)
    return { outcome: serverFault.kind === 'timeout' ? 'timeout' : 'error', detail: serverFault.message };
  return { outcome: ads.length > 0 ? 'ok' : 'empty' };
}

/** The HTTP statuses that blame the request rather than the server. */
const REQUEST_FAULTS = new Set([400, 413, 414, 431]);
/** RFC 9110 §4.1 asks servers to accept URLs of this length. With longer ones, some just hang up. */
const SAFE_URL_LENGTH = 8_000;

/**
 * Records a call in its source's circuit breaker. A request holds its viewer's own values, so one that is refused
 * because of them is not counted: it must not stop the source being called for everyone else.
 */
export function recordInBreaker(breaker: CircuitBreaker, call: SourceCall, { chain: [request] }: Resolution): void {
  if (!hasFailed(call)) return breaker.recordSuccess();
  const { status = 0, url = '' } = request ?? {};
  if (!REQUEST_FAULTS.has(status) && url.length <= SAFE_URL_LENGTH) breaker.recordFailure();
}
