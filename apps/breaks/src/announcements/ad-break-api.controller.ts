import { Body, Controller, Get, Patch, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { Caller, nextPageTokenSchema, type PageQuery, pageQuerySchema, type Principal, Route } from '#platform/http';
import { ChannelsService } from '../channels/channels.service';
import { adBreakSchema, toAdBreakResource } from '../model/ad-break-resource';
import type { Announcement } from '../model/announcement';
import { protoJson } from '../model/proto-json';
import {
  AD_BREAK_MASK,
  adBreakBodySchema,
  adBreakPatchSchema,
  createQuerySchema,
  type FirstEabnBody,
  firstEabnBodySchema,
  patchQuerySchema,
} from './ad-break-api.schemas';
import {
  AddressedBreak,
  AddressedChannel,
  type BreakAddress,
  breakAddressSchema,
  channelAddressSchema,
} from './address';
import { AnnouncementListsService } from './announcement-lists.service';
import { AnnouncementsService } from './announcements.service';
import { AD_BREAK_API, EABN_V1, toMemberPaths } from './paths';
import { parseUpdateMask } from './update-mask';

const COLLECTIONS = [...AD_BREAK_API, ...EABN_V1];
const MEMBERS = toMemberPaths(AD_BREAK_API);

/** Serves Google's Ad Break API, and the two versions of Early Ad Break Notification that came before it. */
@Controller('v1')
export class AdBreakApiController {
  constructor(
    private readonly announcements: AnnouncementsService,
    private readonly lists: AnnouncementListsService,
    private readonly channels: ChannelsService,
  ) {}

  @Post(COLLECTIONS)
  @Route({
    access: 'encoder',
    summary: 'Announce a break',
    params: channelAddressSchema,
    query: createQuerySchema,
    body: adBreakBodySchema,
    example: { expectedDuration: '30s', breakParams: { adTagParams: [{ key: 'cust_params', value: 'half=1' }] } },
    response: adBreakSchema,
  })
  async create(
    @AddressedChannel() channel: Channel,
    @Query() { adBreakId }: { adBreakId?: string },
    @Body() announcement: Announcement,
    @Caller() caller: Principal,
  ) {
    return toAdBreakResource(await this.announcements.create(channel, adBreakId, announcement, caller), channel);
  }

  @Post('adBreaks')
  @Route({
    access: 'encoder',
    summary: 'Announce a break, in the first Early Ad Break Notification format',
    body: firstEabnBodySchema,
    example: { adBreak: { assetKey: 'final', expectedDuration: '30s', custParams: 'half=1' } },
    response: adBreakSchema,
  })
  async createByAssetKey(@Body() { adBreak }: FirstEabnBody, @Caller() caller: Principal) {
    const { assetKey, custParams: customParams, ...fields } = adBreak;
    const channel = await this.channels.getByAssetKey(assetKey, caller.network);
    const created = await this.announcements.create(channel, undefined, { ...fields, customParams }, caller);
    return toAdBreakResource(created, channel);
  }

  @Get(COLLECTIONS)
  @Route({
    access: 'reader',
    summary: 'List the breaks that were announced through the API, newest first',
    params: channelAddressSchema,
    query: protoJson(pageQuerySchema),
    response: z.object({ adBreaks: z.array(adBreakSchema), nextPageToken: nextPageTokenSchema }),
  })
  async list(@AddressedChannel() channel: Channel, @Query() query: PageQuery) {
    const { rows, nextPageToken } = await this.lists.listNewestFirst(channel, query);
    return { adBreaks: rows.map((each) => toAdBreakResource(each, channel)), nextPageToken };
  }

  @Get(MEMBERS)
  @Route({ access: 'reader', summary: 'Read a break', params: breakAddressSchema, response: adBreakSchema })
  async get(@AddressedBreak() address: BreakAddress) {
    return toAdBreakResource(await this.announcements.get(address), address.channel);
  }

  @Patch(MEMBERS)
  @Route({
    access: 'encoder',
    summary: 'Change a break that is still SCHEDULED',
    params: breakAddressSchema,
    query: patchQuerySchema,
    body: adBreakPatchSchema,
    example: { expectedDuration: '60s' },
    response: adBreakSchema,
  })
  async patch(
    @AddressedBreak() address: BreakAddress,
    @Query() { updateMask }: { updateMask?: string },
    @Body() patch: Partial<Announcement>,
    @Caller() caller: Principal,
  ) {
    const paths = updateMask === undefined ? Object.keys(patch) : parseUpdateMask(updateMask, AD_BREAK_MASK);
    return toAdBreakResource(await this.announcements.patch(address, patch, paths, caller), address.channel);
  }
}
