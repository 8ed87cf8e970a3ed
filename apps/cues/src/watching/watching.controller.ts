import { Controller, Get, Param } from '@nestjs/common';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { type CueStatus, cueStatusSchema } from './watching.schemas';
import { WatchingService } from './watching.service';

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
    response: cueStatusSchema,
  })
  async status(@Param() name: ChannelName): Promise<CueStatus> {
    return { sources: await this.watching.listHealth(await this.channels.named(name)) };
  }
}
