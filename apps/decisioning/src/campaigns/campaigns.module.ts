import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { ReservationsModule } from '#shared/reservations';
import { CampaignSpendRepository } from './campaign-spend.repository';
import { CampaignSpendService } from './campaign-spend.service';
import { CampaignSweeper } from './campaign-sweeper';
import { CampaignRepository } from './campaign.repository';
import { CampaignsController } from './campaigns.controller';
import { CampaignsEvents } from './campaigns.events';
import { CampaignsService } from './campaigns.service';

/**
 * Manages a network's direct-sold and house campaigns. It has their API, adds impressions to their spend, and releases
 * the reservations of ads that never aired. Campaigns compete for pods in the demand feature, as `CampaignSource`.
 */
@Module({
  imports: [ReadModelsModule, ReservationsModule],
  controllers: [CampaignsController, CampaignsEvents],
  providers: [CampaignsService, CampaignRepository, CampaignSpendService, CampaignSpendRepository, CampaignSweeper],
})
export class CampaignsModule {}
