import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { AdBreakApiController } from './announcements/ad-break-api.controller';
import { AdManagerApiController } from './announcements/ad-manager-api.controller';
import { AdManagerList } from './announcements/ad-manager-query';
import { ChannelFinder } from './announcements/address';
import { AnnouncementsService } from './announcements/announcements.service';
import { WithdrawalsController } from './announcements/withdrawals.controller';
import { AuditController } from './audit/audit.controller';
import { AuditService } from './audit/audit.service';
import { ChannelsController } from './channels/channels.controller';
import { ChannelsService } from './channels/channels.service';
import { ConfigFileLoader } from './channels/config-file-loader';
import { CueDetectionService } from './detection/cue-detection.service';
import { DetectionEvents } from './detection/detection.events';
import { PlaybackDetectionService } from './detection/playback-detection.service';
import { FeedBroadcaster } from './feed/feed-broadcaster';
import { FeedController } from './feed/feed.controller';
import { FeedRepository } from './feed/feed.repository';
import { ProgressNotifier } from './feed/progress-notifier';
import { KeysController } from './keys/keys.controller';
import { KeysService } from './keys/keys.service';
import { BreakTimer } from './lifecycle/break-timer';
import { LifecycleService } from './lifecycle/lifecycle.service';
import { BreakViewRepository } from './views/break-view.repository';
import { BreakViewsController } from './views/break-views.controller';

@Module({
  imports: [ReadModelsModule],
  controllers: [
    AdBreakApiController,
    AdManagerApiController,
    AuditController,
    BreakViewsController,
    ChannelsController,
    DetectionEvents,
    FeedController,
    KeysController,
    WithdrawalsController,
  ],
  providers: [
    AdManagerList,
    AuditService,
    BreakViewRepository,
    ChannelFinder,
    ChannelsService,
    ConfigFileLoader,
    CueDetectionService,
    FeedRepository,
    FeedBroadcaster,
    KeysService,
    LifecycleService,
    AnnouncementsService,
    PlaybackDetectionService,
    ProgressNotifier,
    BreakTimer,
  ],
})
export class BreaksModule {}
