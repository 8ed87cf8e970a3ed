import { Body, Controller, Get, Param, Patch, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import { type Channel, nameSchema } from '#domain/channels';
import {
  Caller,
  nextPageTokenSchema,
  Page,
  type PageQuery,
  pageQuerySchema,
  type Principal,
  Route,
} from '#platform/http';
import {
  AD_BREAK_MASK,
  adBreakBodySchema,
  adBreakPatchSchema,
  adBreakSchema,
  newBreakIdSchema,
  toAdBreakResource,
} from '../model/ad-break-resource';
import { type Announcement, announcementSchema } from '../model/announcement';
import { optionalText, protoJson } from '../model/proto-json';
import { BreakViewRepository } from '../views/break-view.repository';
import { AddressedChannel, breakAddressSchema, channelAddressSchema, ChannelFinder } from './address';
import { AnnouncementsService } from './announcements.service';
import { AD_BREAK_API, EABN_V1, toMemberPaths } from './paths';
import { parseUpdateMask } from './update-mask';

const DEFAULT_PAGE_SIZE = 10;

const COLLECTIONS = [...AD_BREAK_API, ...EABN_V1];
const MEMBERS = toMemberPaths(AD_BREAK_API);

const firstEabnSchema = protoJson(
  z.strictObject({
    adBreak: announcementSchema
      .pick({ expectedDuration: true, scte35CueOut: true, podTemplateName: true })
      .extend({ assetKey: nameSchema, custParams: announcementSchema.shape.customParams }),
  }),
);

/** Google's Ad Break API, and the two versions of Early Ad Break Notification that came before it. */
@Controller('v1')
export class AdBreakApiController {
  constructor(
    private readonly channels: ChannelFinder,
    private readonly announcements: AnnouncementsService,
    private readonly queries: BreakViewRepository,
  ) {}

  @Post(COLLECTIONS)
  @Route({
    access: 'encoder',
    summary: 'Announce a break',
    params: channelAddressSchema,
    query: protoJson(z.object({ adBreakId: optionalText(newBreakIdSchema).describe('A UUID by default.') })),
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
    body: firstEabnSchema,
    example: { adBreak: { assetKey: 'final', expectedDuration: '30s', custParams: 'half=1' } },
    response: adBreakSchema,
  })
  async createByAssetKey(@Body() { adBreak }: z.output<typeof firstEabnSchema>, @Caller() caller: Principal) {
    const { assetKey, custParams: customParams, ...announcement } = adBreak;
    const channel = await this.channels.byAssetKeyAlone(assetKey, caller);
    return toAdBreakResource(
      await this.announcements.create(channel, undefined, { ...announcement, customParams }, caller),
      channel,
    );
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
    const page = new Page(`adBreaks ${channel.id}`, query, DEFAULT_PAGE_SIZE);
    const { rows, nextPageToken } = await this.queries.newestFirst(channel, { origin: 'api' }, page);
    return { adBreaks: rows.map((each) => toAdBreakResource(each, channel)), nextPageToken };
  }

  @Get(MEMBERS)
  @Route({ access: 'reader', summary: 'Read a break', params: breakAddressSchema, response: adBreakSchema })
  async get(@AddressedChannel() channel: Channel, @Param('adBreakId') adBreakId: string) {
    return toAdBreakResource(await this.queries.named(channel, adBreakId), channel);
  }

  @Patch(MEMBERS)
  @Route({
    access: 'encoder',
    summary: 'Change a break that is still SCHEDULED',
    params: breakAddressSchema,
    query: protoJson(
      z.object({
        updateMask: optionalText(z.string()).describe('The fields to set or clear. By default, those in the body.'),
      }),
    ),
    body: adBreakPatchSchema,
    example: { expectedDuration: '60s' },
    response: adBreakSchema,
  })
  async patch(
    @AddressedChannel() channel: Channel,
    @Param('adBreakId') adBreakId: string,
    @Query() { updateMask }: { updateMask?: string },
    @Body() patch: Partial<Announcement>,
    @Caller() caller: Principal,
  ) {
    const paths = updateMask === undefined ? Object.keys(patch) : parseUpdateMask(updateMask, AD_BREAK_MASK);
    return toAdBreakResource(await this.announcements.patch(channel, adBreakId, patch, paths, caller), channel);
  }
}
