import { Body, Controller, Delete, Get, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { z } from 'zod';
import { nameSchema, networkParamsSchema } from '#domain/channels';
import { nextPageTokenSchema, type PageQuery, pageQuerySchema, Route } from '#platform/http';
import type { CampaignName } from './campaign.repository';
import {
  type CampaignBody,
  campaignBodySchema,
  type CampaignPatch,
  campaignPatchSchema,
  campaignResourceSchema,
} from './campaigns.schemas';
import { CampaignsService } from './campaigns.service';

const params = networkParamsSchema.extend({ id: nameSchema });

const EXAMPLE = {
  displayName: 'Spring sale',
  cpm: 25,
  impressionGoal: 10_000,
  creatives: [{ duration: '30s', mediaFiles: [{ url: 'https://cdn.example/spring.mp4' }] }],
};

/** The routes that create, read, change and delete a network's campaigns. */
@Controller('v1/networks/:network/campaigns')
export class CampaignsController {
  constructor(private readonly campaigns: CampaignsService) {}

  @Post()
  @Route({
    access: 'admin',
    summary: 'Create a direct-sold or house campaign',
    params: networkParamsSchema,
    body: campaignBodySchema,
    example: EXAMPLE,
    status: 201,
    response: campaignResourceSchema,
  })
  create(@Param('network') network: string, @Body() body: CampaignBody) {
    return this.campaigns.create(network, body);
  }

  @Get()
  @Route({
    access: 'reader',
    summary: "List a network's campaigns, oldest first",
    params: networkParamsSchema,
    query: pageQuerySchema,
    response: z.object({ campaigns: z.array(campaignResourceSchema), nextPageToken: nextPageTokenSchema }),
  })
  list(@Param('network') network: string, @Query() query: PageQuery) {
    return this.campaigns.list(network, query);
  }

  @Get(':id')
  @Route({ access: 'reader', summary: 'Read a campaign and its spend', params, response: campaignResourceSchema })
  get(@Param() name: CampaignName) {
    return this.campaigns.get(name);
  }

  @Put(':id')
  @Route({
    access: 'admin',
    summary: 'Create or replace a campaign',
    description: "The campaign's spend so far is kept. A campaign that was read can be sent back as the body.",
    params,
    body: campaignBodySchema,
    example: EXAMPLE,
    response: campaignResourceSchema,
  })
  put(@Param() name: CampaignName, @Body() body: CampaignBody) {
    return this.campaigns.put(name, body);
  }

  @Patch(':id')
  @Route({
    access: 'admin',
    summary: 'Change, pause or resume a campaign',
    description: 'Each field that is sent replaces the stored one whole, and null removes it.',
    params,
    body: campaignPatchSchema,
    example: { paused: true },
    response: campaignResourceSchema,
  })
  patch(@Param() name: CampaignName, @Body() patch: CampaignPatch) {
    return this.campaigns.patch(name, patch);
  }

  @Delete(':id')
  @Route({
    access: 'admin',
    summary: 'Delete a campaign',
    description:
      'Its ads are left out of pods that are decided but not yet given to their viewers. Pods already given are unchanged, and reports keep its figures.',
    params,
    response: z.object({}),
  })
  async delete(@Param() name: CampaignName) {
    await this.campaigns.delete(name);
    return {};
  }
}
