import { Body, Controller, Get, Headers, Patch, Post, Query } from '@nestjs/common';
import type { Channel } from '#domain/channels';
import { Caller, type Principal, Route } from '#platform/http';
import { protoJson } from '../model/proto-json';
import {
  AD_MANAGER_MASK,
  type AdManagerBody,
  adManagerBodySchema,
  adManagerBreakSchema,
  adManagerPageSchema,
  adManagerPatchQuerySchema,
  adManagerPatchSchema,
  toAdManagerResource,
  toAnnouncementFields,
} from './ad-manager-api.schemas';
import { type AdManagerQuery, adManagerQuerySchema } from './ad-manager-query';
import {
  AddressedBreak,
  AddressedChannel,
  type BreakAddress,
  breakAddressSchema,
  channelAddressSchema,
} from './address';
import { AnnouncementListsService } from './announcement-lists.service';
import { AnnouncementsService } from './announcements.service';
import { AD_MANAGER_API, toMemberPaths } from './paths';
import { parseUpdateMask } from './update-mask';

const MEMBERS = toMemberPaths(AD_MANAGER_API);

/** Serves the ad breaks of Google's Ad Manager API. They are the same breaks, with other paths and field names. */
@Controller('v1')
export class AdManagerApiController {
  constructor(
    private readonly announcements: AnnouncementsService,
    private readonly lists: AnnouncementListsService,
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
    const created = await this.announcements.create(channel, body.adBreakId, toAnnouncementFields(body), caller);
    return toAdManagerResource(created, channel);
  }

  @Get(AD_MANAGER_API)
  @Route({
    access: 'reader',
    summary: 'List announced breaks in the Ad Manager format, pending ones first',
    params: channelAddressSchema,
    query: protoJson(adManagerQuerySchema),
    response: adManagerPageSchema,
  })
  async list(
    @AddressedChannel() channel: Channel,
    @Query() query: AdManagerQuery,
    @Headers('x-goog-fieldmask') fieldMask?: string,
  ) {
    const { rows, nextPageToken, totalSize } = await this.lists.listForAdManager(channel, query, fieldMask);
    return { adBreaks: rows.map((each) => toAdManagerResource(each, channel)), nextPageToken, totalSize };
  }

  @Get(MEMBERS)
  @Route({
    access: 'reader',
    summary: 'Read a break in the Ad Manager format',
    params: breakAddressSchema,
    response: adManagerBreakSchema,
  })
  async get(@AddressedBreak() address: BreakAddress) {
    return toAdManagerResource(await this.announcements.get(address), address.channel);
  }

  @Patch(MEMBERS)
  @Route({
    access: 'encoder',
    summary: 'Change a SCHEDULED break, in the Ad Manager format',
    params: breakAddressSchema,
    query: adManagerPatchQuerySchema,
    body: adManagerPatchSchema,
    example: { duration: '60s' },
    response: adManagerBreakSchema,
  })
  async patch(
    @AddressedBreak() address: BreakAddress,
    @Query('updateMask') updateMask: string,
    @Body() body: Partial<AdManagerBody>,
    @Caller() caller: Principal,
  ) {
    const paths = parseUpdateMask(updateMask, AD_MANAGER_MASK);
    const patched = await this.announcements.patch(address, toAnnouncementFields(body), paths, caller);
    return toAdManagerResource(patched, address.channel);
  }
}
