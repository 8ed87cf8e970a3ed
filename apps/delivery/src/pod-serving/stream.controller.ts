import { Controller, Get, Header, Param } from '@nestjs/common';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { PRIVATE, unknownSession } from '../playlists/playlist-responses';
import { PresenceReporter } from '../viewers/presence-reporter';
import { MediaVerificationService } from './media-verification.service';
import { PodRequestResolver } from './pod-request-resolver';
import { type Metadata, metadataSchema, StreamMetadataService } from './stream-metadata.service';

@Controller('linear/pods/v1/stream/:streamId')
export class StreamController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly served: PodRequestResolver,
    private readonly metadata: StreamMetadataService,
    private readonly verifications: MediaVerificationService,
    private readonly presence: PresenceReporter,
  ) {}

  @Get('metadata')
  @Header('cache-control', PRIVATE)
  @Route({ access: 'player', summary: "The ads and media ids of a stream's latest breaks", response: metadataSchema })
  async poll(@Param('streamId') streamId: string): Promise<Metadata> {
    const session = await this.served.streamOf(streamId);
    const channel = await this.channels.byId(session.channelId);
    if (!channel) throw unknownSession();
    this.presence.markSeen(channel, session.id);
    return this.metadata.describe(channel, session);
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
