import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { channelParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { AudienceReader, ChannelReader } from '#shared/read-models';
import { SourceHealthMonitor } from './source-health-monitor';

const demandSchema = z.object({
  viewers: z.int().describe('The number of sessions in the audience now.'),
  sources: z.array(
    z.object({
      sourceKind: z.string(),
      sourceId: z.string(),
      status: z.enum(['unknown', 'healthy', 'degraded', 'down']),
      failureRate: z.number(),
      latencyMs: z.number(),
      lastCallTime: z.iso.datetime().optional(),
      lastFailure: z.object({ time: z.iso.datetime(), outcome: z.string(), detail: z.string().optional() }).optional(),
    }),
  ),
});

/** The route that shows a channel's audience and the health of its sources. */
@Controller()
export class DemandController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly audience: AudienceReader,
    private readonly health: SourceHealthMonitor,
  ) {}

  @Get('v1/networks/:network/channels/:assetKey/demand')
  @Route({
    access: 'reader',
    summary: "A channel's audience, and the health of each of its sources",
    description: 'Health is what the replica that answers has seen over about its last fifty calls to the source.',
    params: channelParamsSchema,
    response: demandSchema,
  })
  async get(@Param() name: z.output<typeof channelParamsSchema>): Promise<z.output<typeof demandSchema>> {
    const channel = await this.channels.named(name);
    return { viewers: await this.audience.viewers(channel.id), sources: this.health.describeSources(channel) };
  }
}
