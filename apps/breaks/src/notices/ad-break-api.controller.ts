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
import { BreakQueries } from '../views/break-queries';
import {
  AD_BREAK_MASK,
  adBreakBodySchema,
  adBreakPatchSchema,
  adBreakResource,
  adBreakSchema,
  newBreakIdSchema,
} from './ad-break-api';
import { AddressedChannel, breakAddressSchema, channelAddressSchema, ChannelFinder } from './channel-address';
import { type Notice, noticeSchema } from './notice';
import { NoticesService } from './notices.service';
import { AD_BREAK_API, EABN_V1, membersOf } from './paths';
import { optionalText, protoJson } from './proto-json';
import { maskedPaths } from './update-mask';

const DEFAULT_PAGE_SIZE = 10;

const COLLECTIONS = [...AD_BREAK_API, ...EABN_V1];
const MEMBERS = membersOf(AD_BREAK_API);

const firstEabnSchema = protoJson(
  z.strictObject({
    adBreak: noticeSchema
      .pick({ expectedDuration: true, scte35CueOut: true, podTemplateName: true })
      .extend({ assetKey: nameSchema, custParams: noticeSchema.shape.customParams }),
  }),
);

/** Google's Ad Break API, and the two versions of Early Ad Break Notification that came before it. */
@Controller('v1')
export class AdBreakApiController {
  constructor(
    private readonly channels: ChannelFinder,
    private readonly notices: NoticesService,
    private readonly queries: BreakQueries,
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
    @Body() notice: Notice,
    @Caller() caller: Principal,
  ) {
    return adBreakResource(await this.notices.create(channel, adBreakId, notice, caller), channel);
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
    const { assetKey, custParams: customParams, ...notice } = adBreak;
    const channel = await this.channels.byAssetKeyAlone(assetKey, caller);
    return adBreakResource(await this.notices.create(channel, undefined, { ...notice, customParams }, caller), channel);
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
    return { adBreaks: rows.map((each) => adBreakResource(each, channel)), nextPageToken };
  }

  @Get(MEMBERS)
  @Route({ access: 'reader', summary: 'Read a break', params: breakAddressSchema, response: adBreakSchema })
  async get(@AddressedChannel() channel: Channel, @Param('adBreakId') adBreakId: string) {
    return adBreakResource(await this.queries.named(channel, adBreakId), channel);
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
    @Body() patch: Partial<Notice>,
    @Caller() caller: Principal,
  ) {
    const paths = updateMask === undefined ? Object.keys(patch) : maskedPaths(updateMask, AD_BREAK_MASK);
    return adBreakResource(await this.notices.patch(channel, adBreakId, patch, paths, caller), channel);
  }
}
