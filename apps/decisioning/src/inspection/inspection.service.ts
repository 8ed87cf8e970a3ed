import { Injectable } from '@nestjs/common';
import { Semaphore } from '#basics/concurrency';
import { expandMacros, inspectVast, macrosFor, type VastInspection } from '#formats/vast';
import type { Trust } from '#platform/outbound';
import { ChannelReader } from '#shared/read-models';
import { VastClient } from '../demand/vast-client';
import type { InspectionRequest } from './inspection.schemas';

const TIMEOUT_MS = 5_000;

/** Follows a VAST tag or document as a decision would, but for no viewer. */
@Injectable()
export class InspectionService {
  /** One inspection can make dozens of requests, from a replica that is also serving breaks, so few run at once. */
  private readonly semaphore = new Semaphore({ name: 'inspections', capacity: 4, maxWaiting: 16 });

  constructor(
    private readonly channels: ChannelReader,
    private readonly client: VastClient,
  ) {}

  inspect(network: string, { url, xml = '' }: InspectionRequest): Promise<VastInspection> {
    return this.semaphore.run(1, async () => {
      const macros = macrosFor({
        nowMs: Date.now(),
        random: Math.random(),
        breakDurationMs: 30_000,
        breakPosition: 'mid',
      });
      const tag = url && expandMacros(url, macros);
      const trust = tag ? await this.chooseTrust(network, tag) : 'third-party';
      const fetch = this.client.fetcher({ trust });
      return inspectVast(tag ? { url: tag } : { markup: xml }, { fetch, macros, timeoutMs: TIMEOUT_MS });
    });
  }

  /** Trusts only the origins of the network's ad servers, so that a reader's key can reach no other private address. */
  private async chooseTrust(network: string, url: string): Promise<Trust> {
    const origin = URL.canParse(url) && new URL(url).origin;
    const servers = (await this.channels.list(network)).flatMap(({ settings }) => settings.adServers);
    return servers.some((server) => new URL(server.url).origin === origin) ? 'operator' : 'third-party';
  }
}
