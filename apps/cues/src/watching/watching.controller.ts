import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { carrierSchema } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { listCueSources } from './cue-source';
import { sourceHealthSchema } from './source-health';
import { SourceLeaseRepository } from './source-lease.repository';
import { WatchingService } from './watching.service';

const statusSchema = z.object({
  sources: z.array(z.object({ carrier: carrierSchema.extract(['hls', 'dash', 'udp']), ...sourceHealthSchema.shape })),
});

@Controller('v1/networks/:network/channels/:assetKey/cues/status')
export class WatchingController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly leases: SourceLeaseRepository,
    private readonly watches: WatchingService,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'Read the health of each source that is watched for cues',
    params: channelParamsSchema,
    response: statusSchema,
  })
  async status(@Param() name: ChannelName): Promise<z.output<typeof statusSchema>> {
    const sources = listCueSources(await this.channels.named(name));
    return {
      sources: await Promise.all(
        sources.map(async (each) => ({ carrier: each.carrier, ...(await this.leases.findHealth(each)) })),
      ),
    };
  }

  @OnEvents('channel.changed', { group: 'cues', broadcast: true })
  channelChanged(): void {
    this.watches.reload();
  }
}
