import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Channel } from '#domain/channels';
import { CircuitBreaker } from '#platform/outbound';
import { boundedLabel, counter, histogram } from '#platform/telemetry';
import { hasFailed, type Source, type SourceCall } from './source-call';

const calls = counter('source_calls_total', 'Viewers for whom a source was due to be asked, by outcome.', [
  'network',
  'kind',
  'source',
  'outcome',
]);
const latency = histogram('source_latency_seconds', 'How long sources took to answer.', ['network', 'kind', 'source']);
const sourceLabel = boundedLabel(100);

/** The averages weigh about the last fifty calls. */
const SMOOTHING = 0.02;
const DEGRADED_FAILURE_RATE = 0.1;
const DOWN_FAILURE_RATE = 0.9;

/** One source's circuit breaker, and the running averages of its calls. */
class SourceState {
  /** The longest pause is short, because every second of it costs viewers this source's ads. */
  readonly breaker = new CircuitBreaker({ failureThreshold: 10, maxOpenMs: 5_000 });
  private calls = 0;
  private failureRate = 0;
  private latencyMs = 0;
  private lastCallMs?: number;
  private lastFailure?: { time: string; outcome: string; detail?: string };

  record(call: SourceCall, nowMs: number): void {
    const failed = hasFailed(call);
    const weight = Math.max(SMOOTHING, 1 / ++this.calls);
    this.failureRate += (Number(failed) - this.failureRate) * weight;
    this.lastCallMs = nowMs;
    if (call.latencyMs === undefined) return;
    this.latencyMs += (call.latencyMs - this.latencyMs) * weight;
    if (failed) this.lastFailure = { time: new Date(nowMs).toISOString(), outcome: call.outcome, detail: call.detail };
  }

  describe() {
    return {
      status: this.status(),
      failureRate: Number(this.failureRate.toFixed(3)),
      latencyMs: Math.round(this.latencyMs),
      lastCallTime: this.lastCallMs === undefined ? undefined : new Date(this.lastCallMs).toISOString(),
      lastFailure: this.lastFailure,
    };
  }

  private status(): 'unknown' | 'healthy' | 'degraded' | 'down' {
    if (this.calls === 0) return 'unknown';
    if (this.breaker.state !== 'closed' || this.failureRate > DOWN_FAILURE_RATE) return 'down';
    return this.failureRate > DEGRADED_FAILURE_RATE ? 'degraded' : 'healthy';
  }
}

/** Tracks how each source has been answering this replica. */
@Injectable()
export class SourceHealthMonitor {
  private readonly states = new LRUCache<string, SourceState>({ max: 10_000 });

  /** Returns the source's state. An edit of the channel starts it afresh, since the edit may have fixed the source. */
  stateOf({ id, revision }: Channel, { sourceKind, sourceId }: Source): SourceState {
    const key = `${id}/${revision}/${sourceKind}/${sourceId}`;
    let state = this.states.get(key);
    if (!state) this.states.set(key, (state = new SourceState()));
    return state;
  }

  /** Describes the health of each of the channel's ad servers and bidders. */
  describeSources(channel: Channel) {
    const sources: Source[] = [
      ...channel.settings.adServers.map(({ id }) => ({ sourceKind: 'adServer' as const, sourceId: id })),
      ...channel.settings.bidders.map(({ id }) => ({ sourceKind: 'bidder' as const, sourceId: id })),
    ];
    return sources.map((source) => ({ ...source, ...this.stateOf(channel, source).describe() }));
  }

  record(channel: Channel, call: SourceCall): void {
    const [network, kind, source] = [channel.network, call.sourceKind, sourceLabel(call.sourceId)];
    calls.inc({ network, kind, source, outcome: call.outcome });
    if (call.latencyMs !== undefined) latency.observe({ network, kind, source }, call.latencyMs / 1000);
    if (call.outcome !== 'rate_capped') this.stateOf(channel, call).record(call, Date.now());
  }
}
