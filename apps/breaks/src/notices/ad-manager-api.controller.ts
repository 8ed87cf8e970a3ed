import { Body, Controller, Get, Headers, Param, Patch, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { Caller, nextPageTokenSchema, type Principal, Route } from '#platform/http';
import { BreakQueries } from '../views/break-queries';
import {
  AD_MANAGER_MASK,
  type AdManagerBody,
  adManagerBodySchema,
  adManagerBreakSchema,
  adManagerPatchSchema,
  adManagerResource,
  noticeFieldsOf,
} from './ad-manager-api';
import { AdManagerList, type AdManagerQuery, adManagerQuerySchema } from './ad-manager-list';
import { AddressedChannel, breakAddressSchema, channelAddressSchema } from './channel-address';
import { NoticesService } from './notices.service';
import { AD_MANAGER_API, membersOf } from './paths';
import { protoJson } from './proto-json';
import { maskedPaths } from './update-mask';

const MEMBERS = membersOf(AD_MANAGER_API);

/** The ad breaks of Google's Ad Manager API: another view of the same breaks. */
@Controller('v1')
export class AdManagerApiController {
  constructor(
    private readonly notices: NoticesService,
    private readonly queries: BreakQueries,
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
    return adManagerResource(await this.notices.create(channel, body.adBreakId, noticeFieldsOf(body), caller), channel);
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
    return { adBreaks: rows.map((each) => adManagerResource(each, channel)), ...rest };
  }

  @Get(MEMBERS)
  @Route({
    access: 'reader',
    summary: 'Read a break in the Ad Manager format',
    params: breakAddressSchema,
    response: adManagerBreakSchema,
  })
  async get(@AddressedChannel() channel: Channel, @Param('adBreakId') adBreakId: string) {
    return adManagerResource(await this.queries.named(channel, adBreakId), channel);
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
    const paths = maskedPaths(updateMask, AD_MANAGER_MASK);
    const patched = await this.notices.patch(channel, adBreakId, noticeFieldsOf(body), paths, caller);
    return adManagerResource(patched, channel);
  }
}
