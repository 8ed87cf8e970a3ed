import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { decodeCue } from '#formats/scte35';
import { nextPageTokenSchema, Page, pageQuerySchema, Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { adBreakIdParamSchema } from '../announcements/address';
import { TIMELINE_KINDS } from '../lifecycle/break-transaction';
import { breakViewSchema, toBreakView } from '../model/break-view';
import { BreakViewRepository } from './break-view.repository';

const listQuerySchema = pageQuerySchema.extend({
  state: z
    .string()
    .trim()
    .toUpperCase()
    .pipe(breakViewSchema.shape.state.exclude(['DELETED']))
    .optional(),
});

const detailSchema = breakViewSchema.extend({
  cue: z.looseObject({}).optional().describe('The detected cue, or else the announced one, decoded.'),
  timeline: z.array(z.object({ time: z.string(), kind: z.enum(TIMELINE_KINDS), message: z.string() })),
});

@Controller('v1/networks/:network/channels/:assetKey/breaks')
export class BreakViewsController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly queries: BreakViewRepository,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: "List a channel's breaks, whatever made them, newest first",
    params: channelParamsSchema,
    query: listQuerySchema,
    response: z.object({ breaks: z.array(breakViewSchema), nextPageToken: nextPageTokenSchema }),
  })
  async list(@Param() name: ChannelName, @Query() query: z.output<typeof listQuerySchema>) {
    const channel = await this.channels.named(name);
    const page = new Page(`breaks ${channel.id}`, query);
    const { rows, nextPageToken } = await this.queries.newestFirst(channel, { state: query.state }, page);
    return { breaks: rows.map((each) => toBreakView(each, channel)), nextPageToken };
  }

  @Get(':adBreakId')
  @Route({
    access: 'reader',
    summary: 'Read a break with its decoded cue and its timeline',
    params: channelParamsSchema.extend({ adBreakId: adBreakIdParamSchema }),
    response: detailSchema,
  })
  async get(@Param() name: ChannelName, @Param('adBreakId') adBreakId: string) {
    const channel = await this.channels.named(name);
    const found = await this.queries.named(channel, adBreakId);
    const cue = found.scte35 === undefined ? undefined : decodeCue(found.scte35);
    return { ...toBreakView(found, channel), cue, timeline: await this.queries.timelineOf(found) };
  }
}
