import { Module } from '@nestjs/common';
import { AudienceReader } from './audience-reader';
import { BreakReader } from './break-reader';
import { CacheInvalidationEvents } from './cache-invalidation.events';
import { CampaignReader } from './campaign-reader';
import { ChannelReader } from './channel-reader';
import { CountedEventReader } from './counted-event-reader';
import { DecisionReader } from './decision-reader';
import { ExchangeRateReader } from './exchange-rate-reader';
import { HlsViewerDelayReader } from './hls-viewer-delay-reader';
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
  HlsViewerDelayReader,
  ExchangeRateReader,
  CountedEventReader,
];

/**
 * The read models, through which a service reads the tables that another service writes. Each reader is a read-only
 * repository, and most have a bounded cache. `#domain/shared-tables` states what the rows hold.
 */
@Module({ controllers: [CacheInvalidationEvents], providers: READERS, exports: READERS })
export class ReadModelsModule {}
