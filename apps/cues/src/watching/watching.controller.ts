import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { carrierSchema } from '#domain/events';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { sourceHealthSchema } from './source-health';
import { WatchingService } from './watching.service';

const statusSchema = z.object({
  sources: z.array(z.object({ carrier: carrierSchema.extract(['hls', 'dash', 'udp']), ...sourceHealthSchema.shape })),
});

/** Shows an operator whether a channel's cue sources are working. */
@Controller('v1/networks/:network/channels/:assetKey/cues/status')
export class WatchingController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly watching: WatchingService,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'Read the health of each source that is watched for cues',
    params: channelParamsSchema,
    response: statusSchema,
  })
  async status(@Param() name: ChannelName): Promise<z.output<typeof statusSchema>> {
    return { sources: await this.watching.listHealth(await this.channels.named(name)) };
  }
}
