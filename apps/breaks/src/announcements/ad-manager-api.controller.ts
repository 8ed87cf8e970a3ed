import { Body, Controller, Get, Headers, Param, Patch, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { Caller, nextPageTokenSchema, type Principal, Route } from '#platform/http';
import { protoJson } from '../model/proto-json';
import { BreakViewRepository } from '../views/break-view.repository';
import {
  AD_MANAGER_MASK,
  type AdManagerBody,
  adManagerBodySchema,
  adManagerBreakSchema,
  adManagerPatchSchema,
  toAdManagerResource,
  toAnnouncementFields,
} from './ad-manager-api.schemas';
import { AdManagerList, type AdManagerQuery, adManagerQuerySchema } from './ad-manager-query';
import { AddressedChannel, breakAddressSchema, channelAddressSchema } from './address';
import { AnnouncementsService } from './announcements.service';
import { AD_MANAGER_API, toMemberPaths } from './paths';
import { parseUpdateMask } from './update-mask';

const MEMBERS = toMemberPaths(AD_MANAGER_API);

/** The ad breaks of Google's Ad Manager API: another view of the same breaks. */
@Controller('v1')
export class AdManagerApiController {
  constructor(
    private readonly announcements: AnnouncementsService,
    private readonly queries: BreakViewRepository,
    private readonly lists: AdManagerList,
  ) {}

  @Post(AD_MANAGER_API)
  @Route({
    access: 'encoder',
    summary: 'Announce a break, in the Ad Manager format',
    params: channelAddressSchema,
    body: adManagerBodySchema,
    example: { duration: '30s', customParams: 'half=1' },
    response: adManagerBreakSchema,
  })
  async create(@AddressedChannel() channel: Channel, @Body() body: AdManagerBody, @Caller() caller: Principal) {
    return toAdManagerResource(
      await this.announcements.create(channel, body.adBreakId, toAnnouncementFields(body), caller),
      channel,
    );
  }

  @Get(AD_MANAGER_API)
  @Route({
    access: 'reader',
    summary: 'List announced breaks in the Ad Manager format, pending ones first',
    params: channelAddressSchema,
    query: protoJson(adManagerQuerySchema),
    response: z.object({
      adBreaks: z.array(adManagerBreakSchema),
      nextPageToken: nextPageTokenSchema,
      totalSize: z.int().optional(),
    }),
  })
  async list(
    @AddressedChannel() channel: Channel,
    @Query() query: AdManagerQuery,
    @Headers('x-goog-fieldmask') fieldMask?: string,
  ) {
    const { rows, ...rest } = await this.lists.list(channel, query, fieldMask);
    return { adBreaks: rows.map((each) => toAdManagerResource(each, channel)), ...rest };
  }

  @Get(MEMBERS)
  @Route({
    access: 'reader',
    summary: 'Read a break in the Ad Manager format',
    params: breakAddressSchema,
    response: adManagerBreakSchema,
  })
  async get(@AddressedChannel() channel: Channel, @Param('adBreakId') adBreakId: string) {
    return toAdManagerResource(await this.queries.named(channel, adBreakId), channel);
  }

  @Patch(MEMBERS)
  @Route({
    access: 'encoder',
    summary: 'Change a SCHEDULED break, in the Ad Manager format',
    params: breakAddressSchema,
    query: protoJson(z.object({ updateMask: z.string().trim().min(1, 'is required').describe('Such as duration.') })),
    body: adManagerPatchSchema,
    example: { duration: '60s' },
    response: adManagerBreakSchema,
  })
  async patch(
    @AddressedChannel() channel: Channel,
    @Param('adBreakId') adBreakId: string,
    @Query('updateMask') updateMask: string,
    @Body() body: Partial<AdManagerBody>,
    @Caller() caller: Principal,
  ) {
    const paths = parseUpdateMask(updateMask, AD_MANAGER_MASK);
    const patched = await this.announcements.patch(channel, adBreakId, toAnnouncementFields(body), paths, caller);
    return toAdManagerResource(patched, channel);
  }
}
