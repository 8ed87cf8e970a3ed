import { Body, Controller, Param, Post } from '@nestjs/common';
import { z } from 'zod';
import { Semaphore } from '#basics/concurrency';
import { httpUrlSchema, networkParamsSchema } from '#domain/channels';
import { expandMacros, inspectVast, macrosFor, type VastInspection } from '#formats/vast';
import { Route } from '#platform/http';
import type { Trust } from '#platform/outbound';
import { ChannelReader } from '#shared/read-models';
import { VastClient } from '../demand/vast-client';
import { inspectionSchema } from './inspection.schemas';

const TIMEOUT_MS = 5_000;
const BODY_LIMIT = 2 * 2 ** 20;

const bodySchema = z
  .strictObject({
    url: httpUrlSchema.optional().describe('An ad tag. Its macros are filled in as for a 30 s mid-roll.'),
    xml: z.string().optional().describe('A VAST document.'),
  })
  .refine(({ url, xml }) => (url === undefined) !== (xml === undefined), 'must hold either url or xml');

@Controller('v1/networks/:network/vast')
export class InspectionController {
  /** One inspection can make dozens of requests, from a replica that is also serving breaks. */
  private readonly room = new Semaphore({ name: 'inspections', capacity: 4, maxWaiting: 16 });

  constructor(
    private readonly channels: ChannelReader,
    private readonly client: VastClient,
  ) {}

  @Post('inspect')
  @Route({
    access: 'reader',
    summary: "Show a VAST tag's chain of wrappers, its timing, ads and faults",
    description: "Only VAST is requested: never a tracker, an error URL or media. An ad server's headers are not sent.",
    params: networkParamsSchema,
    body: bodySchema,
    bodyLimit: BODY_LIMIT,
    example: { xml: '<VAST version="4.2"/>' },
    response: inspectionSchema,
  })
  inspect(
    @Param('network') network: string,
    @Body() { url, xml = '' }: z.output<typeof bodySchema>,
  ): Promise<VastInspection> {
    return this.room.run(1, async () => {
      const macros = macrosFor({
        nowMs: Date.now(),
        random: Math.random(),
        breakDurationMs: 30_000,
        breakPosition: 'mid',
      });
      const tag = url && expandMacros(url, macros);
      const trust = tag ? await this.trustIn(network, tag) : 'third-party';
      const fetch = this.client.fetcher({ trust });
      return inspectVast(tag ? { url: tag } : { markup: xml }, { fetch, macros, timeoutMs: TIMEOUT_MS });
    });
  }

  /** A reader's key may not point us at a private address that no admin has named. */
  private async trustIn(network: string, url: string): Promise<Trust> {
    const origin = URL.canParse(url) && new URL(url).origin;
    const servers = (await this.channels.list(network)).flatMap(({ settings }) => settings.adServers);
    return servers.some((server) => new URL(server.url).origin === origin) ? 'operator' : 'third-party';
  }
}
