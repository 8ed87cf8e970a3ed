import { Module } from '@nestjs/common';
import { HistoryPruner } from './history-pruner';
import { HistoryRepository } from './history.repository';

/** Deletes this service's history as it ages: feed events, the ids of handled cues, timelines and audit entries. */
@Module({ providers: [HistoryPruner, HistoryRepository] })
export class RetentionModule {}
