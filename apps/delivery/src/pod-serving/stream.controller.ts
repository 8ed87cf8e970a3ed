import { Controller, Get, Header, Param } from '@nestjs/common';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { PRIVATE, unknownSession } from '../answers';
import { Presence } from '../viewers/presence';
import { ServedPods } from './served-pods';
import { type Metadata, metadataSchema, StreamMetadata } from './stream-metadata';
import { Verifications } from './verifications';

@Controller('linear/pods/v1/stream/:streamId')
export class StreamController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly served: ServedPods,
    private readonly metadata: StreamMetadata,
    private readonly verifications: Verifications,
    private readonly presence: Presence,
  ) {}

  @Get('metadata')
  @Header('cache-control', PRIVATE)
  @Route({ access: 'player', summary: "The ads and media ids of a stream's latest breaks", response: metadataSchema })
  async poll(@Param('streamId') streamId: string): Promise<Metadata> {
    const session = await this.served.streamOf(streamId);
    const channel = await this.channels.byId(session.channelId);
    if (!channel) throw unknownSession();
    this.presence.seen(channel, session.id);
    return this.metadata.of(channel, session);
  }

  @Get('media/:mediaId')
  @Header('cache-control', PRIVATE)
  @Route({
    access: 'player',
    summary: 'Report a media id that was met in an ad',
    description: '404 for an unknown id, and 409 for a repeat.',
    status: 204,
  })
  async verify(@Param() path: Record<'streamId' | 'mediaId', string>): Promise<void> {
    const session = await this.served.streamOf(path.streamId);
    await this.verifications.verify(session, path.mediaId);
  }
}
