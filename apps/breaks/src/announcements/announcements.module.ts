import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { AuditModule } from '../audit/audit.module';
import { ChannelsModule } from '../channels/channels.module';
import { LifecycleModule } from '../lifecycle/lifecycle.module';
import { ViewsModule } from '../views/views.module';
import { AdBreakApiController } from './ad-break-api.controller';
import { AdManagerApiController } from './ad-manager-api.controller';
import { AnnouncedBreakRepository } from './announced-break.repository';
import { AnnouncementListsService } from './announcement-lists.service';
import { AnnouncementsService } from './announcements.service';
import { WithdrawalsController } from './withdrawals.controller';

/**
 * Lets an encoder announce a break ahead of time, and change or withdraw it. It speaks the dialects of Google's APIs:
 * the Ad Break API, the two versions of Early Ad Break Notification (EABN) and the Ad Manager API. The controllers only
 * translate their dialect to and from an `Announcement`, and `AnnouncementsService` holds the rules for all of them.
 */
@Module({
  imports: [AuditModule, ChannelsModule, LifecycleModule, ReadModelsModule, ViewsModule],
  controllers: [AdBreakApiController, AdManagerApiController, WithdrawalsController],
  providers: [AnnouncedBreakRepository, AnnouncementListsService, AnnouncementsService],
})
export class AnnouncementsModule {}
