import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { AuditTrail } from './audit/audit-trail';
import { AuditController } from './audit/audit.controller';
import { ChannelsController } from './channels/channels.controller';
import { ChannelsService } from './channels/channels.service';
import { ConfiguredChannels } from './channels/configured-channels';
import { CueHandler } from './detection/cue-handler';
import { DetectionController } from './detection/detection.controller';
import { PlaybackHandler } from './detection/playback-handler';
import { FeedLog } from './feed/feed-log';
import { FeedStreams } from './feed/feed-streams';
import { FeedController } from './feed/feed.controller';
import { ProgressHints } from './feed/progress-hints';
import { KeysController } from './keys/keys.controller';
import { KeysService } from './keys/keys.service';
import { Ledgers } from './ledger/ledgers';
import { Timers } from './ledger/timers';
import { AdBreakApiController } from './notices/ad-break-api.controller';
import { AdManagerApiController } from './notices/ad-manager-api.controller';
import { AdManagerList } from './notices/ad-manager-list';
import { ChannelFinder } from './notices/channel-address';
import { NoticesService } from './notices/notices.service';
import { WithdrawalsController } from './notices/withdrawals.controller';
import { BreakQueries } from './views/break-queries';
import { BreaksController } from './views/breaks.controller';

@Module({
  imports: [ReadModelsModule],
  controllers: [
    AdBreakApiController,
    AdManagerApiController,
    AuditController,
    BreaksController,
    ChannelsController,
    DetectionController,
    FeedController,
    KeysController,
    WithdrawalsController,
  ],
  providers: [
    AdManagerList,
    AuditTrail,
    BreakQueries,
    ChannelFinder,
    ChannelsService,
    ConfiguredChannels,
    CueHandler,
    FeedLog,
    FeedStreams,
    KeysService,
    Ledgers,
    NoticesService,
    PlaybackHandler,
    ProgressHints,
    Timers,
  ],
})
export class BreaksModule {}
