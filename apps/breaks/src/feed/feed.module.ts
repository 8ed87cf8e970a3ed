import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { KeysModule } from '../keys/keys.module';
import { FeedBroadcaster } from './feed-broadcaster';
import { FeedController } from './feed.controller';
import { FeedEvents } from './feed.events';
import { FeedRepository } from './feed.repository';
import { ProgressNotifier } from './progress-notifier';

/**
 * The live feed tells clients, such as the console, of a network's changes as server-sent events. Each change is appended
 * to a numbered log in the transaction that makes it. Every replica polls that log for its own clients, so a client can
 * resume on any replica.
 */
@Module({
  imports: [KeysModule, ReadModelsModule],
  controllers: [FeedController, FeedEvents],
  providers: [FeedBroadcaster, FeedRepository, ProgressNotifier],
  exports: [FeedRepository, ProgressNotifier],
})
export class FeedModule {}
