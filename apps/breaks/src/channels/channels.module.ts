import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { AuditModule } from '../audit/audit.module';
import { LifecycleModule } from '../lifecycle/lifecycle.module';
import { ChannelRepository } from './channel.repository';
import { ChannelsController } from './channels.controller';
import { ChannelsService } from './channels.service';
import { ConfigFileLoader } from './config-file-loader';

/**
 * Creates, replaces and deletes channels, through the API or from the configuration file at start. Each change is
 * published as `channel.changed`. Other services read channels through `ChannelReader`.
 */
@Module({
  imports: [AuditModule, LifecycleModule, ReadModelsModule],
  controllers: [ChannelsController],
  providers: [ChannelRepository, ChannelsService, ConfigFileLoader],
  exports: [ChannelsService],
})
export class ChannelsModule {}
