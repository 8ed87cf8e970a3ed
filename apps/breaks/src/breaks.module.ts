import { Module } from '@nestjs/common';
import { AuditTrail } from './audit/audit-trail';
import { AuditController } from './audit/audit.controller';
import { ChannelsController } from './channels/channels.controller';
import { ChannelsService } from './channels/channels.service';
import { CueHandler } from './detection/cue-handler';
import { DetectionController } from './detection/detection.controller';
import { PlaybackHandler } from './detection/playback-handler';
import { FeedLog } from './feed/feed-log';
import { ProgressHints } from './feed/progress-hints';
import { KeysController } from './keys/keys.controller';
import { KeysService } from './keys/keys.service';
import { Ledgers } from './ledger/ledgers';
import { Timers } from './ledger/timers';
import { AdBreakApiController } from './notices/ad-break-api.controller';
import { ChannelFinder } from './notices/channel-address';
import { NoticesService } from './notices/notices.service';
import { BreakQueries } from './views/break-queries';
import { BreaksController } from './views/breaks.controller';

@Module({
  controllers: [
    AdBreakApiController,
    AuditController,
    BreaksController,
    ChannelsController,
    DetectionController,
    KeysController,
  ],
  providers: [
    AuditTrail,
    BreakQueries,
    ChannelFinder,
    ChannelsService,
    CueHandler,
    FeedLog,
    KeysService,
    Ledgers,
    NoticesService,
    PlaybackHandler,
    ProgressHints,
    Timers,
  ],
})
export class BreaksModule {}
