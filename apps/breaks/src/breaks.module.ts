import { Module } from '@nestjs/common';
import { AnnouncementsModule } from './announcements/announcements.module';
import { AuditModule } from './audit/audit.module';
import { ChannelsModule } from './channels/channels.module';
import { DetectionModule } from './detection/detection.module';
import { FeedModule } from './feed/feed.module';
import { KeysModule } from './keys/keys.module';
import { LifecycleModule } from './lifecycle/lifecycle.module';
import { RetentionModule } from './retention/retention.module';
import { ViewsModule } from './views/views.module';

/**
 * The breaks service owns channels and their live breaks. Start with `lifecycle/state-machine.ts`.
 *
 * - `announcements` takes an encoder's early REST calls about a break.
 * - `detection` puts breaks on air and ends them, from cues and from playback.
 * - `lifecycle` makes every change to a break, and moves breaks on as their times come.
 * - `views` reads breaks for operators, with their timelines.
 * - `channels` creates, changes and deletes channels.
 * - `keys` creates and revokes API keys.
 * - `feed` streams a network's changes to clients.
 * - `audit` records who changed what.
 * - `retention` deletes old history.
 *
 * `model` is not a module. It holds the types and JSON forms of a break, which these features share.
 */
@Module({
  imports: [
    AnnouncementsModule,
    DetectionModule,
    LifecycleModule,
    ViewsModule,
    ChannelsModule,
    KeysModule,
    FeedModule,
    AuditModule,
    RetentionModule,
  ],
})
export class BreaksModule {}
