import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { channelParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { AudienceReader, ChannelReader } from '#shared/read-models';
import { type DemandStatus, demandStatusSchema } from './demand.schemas';
import { SourceHealthMonitor } from './source-health-monitor';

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
    response: demandStatusSchema,
  })
  async get(@Param() name: z.output<typeof channelParamsSchema>): Promise<DemandStatus> {
    const channel = await this.channels.named(name);
    return { viewers: await this.audience.viewers(channel.id), sources: this.health.describeSources(channel) };
  }
}
