import { Injectable } from '@nestjs/common';
import { cpmToMicros, MAX_PRICE_MICROS, maxCredibleCpm, toMs } from '#basics/units';
import type { AdServer, ChannelSettings } from '#domain/channels';
import { type Ad, priceOf } from '#formats/vast';
import { ExchangeRateReader, type ExchangeRates } from '#shared/read-models';
import type { BreakAdServer } from './break-to-fill';
import { DecisionBatch } from './decision-batch';
import { hasFailed, recordInBreaker, type Source, toCallOutcome } from './source-call';
import { SourceHealthMonitor } from './source-health-monitor';
import { VastClient } from './vast-client';
import { ViewerDemand } from './viewer-demand';

/**
 * Returns the price that the ad states, or else the server's own. Anyone in a chain of wrappers can write a price, so
 * one above the channel's ceiling is ignored.
 */
function choosePriceMicros(
  ad: Ad,
  server: AdServer,
  { currency, auction }: ChannelSettings,
  rates: ExchangeRates,
): number {
  const stated = priceOf(ad);
  const micros = stated && rates.convert(stated.priceMicros, stated.currency, currency);
  if (micros === undefined) return cpmToMicros(server.cpm);
  const ceilingMicros = Math.min(
    cpmToMicros(maxCredibleCpm(auction, rates.between('USD', currency))),
    MAX_PRICE_MICROS,
  );
  return micros >= 0 && micros <= ceilingMicros ? micros : cpmToMicros(server.cpm);
}

/**
 * Asks a VAST ad server about each viewer. Each call is recorded, and each ad becomes a candidate or a refusal. A
 * server's failure is never thrown.
 */
@Injectable()
export class AdServerSource {
  constructor(
    private readonly client: VastClient,
    private readonly health: SourceHealthMonitor,
    private readonly rates: ExchangeRateReader,
  ) {}

  async ask(batch: DecisionBatch, server: BreakAdServer, demands: ViewerDemand[]): Promise<void> {
    const source: Source = { sourceKind: 'adServer', sourceId: server.id };
    const { breaker } = this.health.stateOf(batch.breakToFill.channel, source);
    // Only a roll's own source has `trust` set. It is not in the channel's `adServers`, so it has no partner settings,
    // such as a vendor id, to judge consent by.
    const partner = server.trust === undefined ? server : undefined;
    const rates = await this.rates.ofNetwork(batch.breakToFill.channel.network);

    const askFor = async (demand: ViewerDemand): Promise<void> => {
      const disclosure = batch.buildDisclosure(demand.session, partner);
      const tag = server.markup ? undefined : batch.buildTagRequest(disclosure, server.url, server.trust);
      const startedAt = performance.now();
      const timeoutMs = batch.timeoutWithinDeadline(toMs(server.timeout));
      const resolution = await this.client.resolve({
        source: tag?.source ?? { markup: server.markup ?? '' },
        disclosure,
        timeoutMs,
        trust: server.trust,
        headers: { ...tag?.headers, ...server.headers },
      });
      const call = { latencyMs: Math.round(performance.now() - startedAt), ...source, ...toCallOutcome(resolution) };
      demand.recordCall(call);
      recordInBreaker(breaker, call, resolution);
      if (hasFailed(call)) return;

      for (const { kind, depth, message, adId } of resolution.faults) {
        if (depth === 0 && kind === 'no-ad') continue;
        demand.refuse({
          ...source,
          reason: kind.replaceAll('-', '_'),
          detail: message,
          creativeId: adId?.slice(0, 128),
        });
      }
      let brokenBundle: string | undefined;
      // When the server's pod is kept whole, only its first or its last ad takes the server's `podPosition`.
      const pod = resolution.ads.filter(({ sequence }) => sequence !== undefined);
      const end = pod.at(server.podPosition === 'last' ? -1 : 0);
      for (const ad of resolution.ads) {
        const bundle = server.keepPods && ad.sequence !== undefined ? server.id : undefined;
        const priceMicros = choosePriceMicros(ad, server, batch.breakToFill.channel.settings, rates);
        const errorCode = demand.addCandidate(ad, {
          priceMicros,
          ...source,
          priority: server.priority,
          vendorId: server.vendorId,
          bundle,
          slot: bundle && ad !== end ? undefined : server.podPosition,
          mayBeSpare: true,
        });
        if (errorCode === undefined) continue;
        this.client.reportRefused(ad, errorCode, disclosure);
        brokenBundle ??= bundle;
      }
      if (brokenBundle) demand.withdraw(({ bundle }) => bundle === brokenBundle, 'bundle_member_refused');
    };

    await Promise.all(
      demands.map(async (demand) =>
        breaker.allow() ? askFor(demand) : demand.recordCall({ ...source, outcome: 'backed_off' }),
      ),
    );
  }
}
