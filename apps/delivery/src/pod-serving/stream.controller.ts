import { Controller, Get, Header, Param } from '@nestjs/common';
import { Route } from '#platform/http';
import { unknownSession } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { PresenceReporter } from '../viewers/presence-reporter';
import { requireRecentSessionRef } from '../viewers/session-ref';
import { ViewerSessionService } from '../viewers/viewer-session.service';
import { MediaVerificationService } from './media-verification.service';
import { type Metadata, metadataSchema } from './pod-serving.schemas';
import { StreamMetadataService } from './stream-metadata.service';

/** The routes that a pod-serving player calls to learn about its ads and to report their playback. */
@Controller('linear/pods/v1/stream/:streamId')
export class StreamController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: ViewerSessionService,
    private readonly metadata: StreamMetadataService,
    private readonly verifications: MediaVerificationService,
    private readonly presence: PresenceReporter,
  ) {}

  @Get('metadata')
  @Header('cache-control', 'no-store')
  @Route({ access: 'player', summary: "The ads and media ids of a stream's latest breaks", response: metadataSchema })
  async getMetadata(@Param('streamId') streamId: string): Promise<Metadata> {
    const session = await this.sessions.requireStored(requireRecentSessionRef(streamId));
    const channel = await this.channels.byId(session.channelId);
    if (!channel) throw unknownSession();
    this.presence.markSeen(channel, session.id);
    return this.metadata.describe(channel, session);
  }

  @Get('media/:mediaId')
  @Header('cache-control', 'no-store')
  @Route({
    access: 'player',
    summary: 'Report a media id that the player found in an ad',
    description: 'The answer is 404 for an unknown id, and 409 for an id that has already been reported.',
    status: 204,
  })
  async verify(@Param() path: Record<'streamId' | 'mediaId', string>): Promise<void> {
    const session = await this.sessions.requireStored(requireRecentSessionRef(path.streamId));
    await this.verifications.verify(session, path.mediaId);
  }
}
