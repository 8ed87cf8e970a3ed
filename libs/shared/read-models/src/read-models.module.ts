import { Module } from '@nestjs/common';
import { AudienceReader } from './audience-reader';
import { BreakReader } from './break-reader';
import { CacheInvalidationEvents } from './cache-invalidation.events';
import { CampaignReader } from './campaign-reader';
import { ChannelReader } from './channel-reader';
import { DecisionReader } from './decision-reader';
import { ExchangeRateReader } from './exchange-rate-reader';
import { HoldBackReader } from './hold-back-reader';
import { SeenReader } from './seen-reader';
import { SessionReader } from './session-reader';
import { TemplateReader } from './template-reader';

const READERS = [
  AudienceReader,
  CampaignReader,
  ChannelReader,
  BreakReader,
  SessionReader,
  DecisionReader,
  TemplateReader,
  HoldBackReader,
  ExchangeRateReader,
  SeenReader,
];

/**
 * The read models, through which a service reads the tables that another service writes. Each reader is a read-only
 * repository, and most have a bounded cache. `#domain/shared-tables` states what the rows hold.
 */
@Module({ controllers: [CacheInvalidationEvents], providers: READERS, exports: READERS })
export class ReadModelsModule {}
