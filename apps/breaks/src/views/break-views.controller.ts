import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { type ChannelName, channelParamsSchema } from '#domain/channels';
import { nextPageTokenSchema, pageQuerySchema, Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { adBreakIdParamSchema } from '../model/ad-break-resource';
import { TIMELINE_KINDS } from '../model/break';
import { breakViewSchema } from '../model/break-view';
import { BreakViewsService } from './break-views.service';

const listQuerySchema = pageQuerySchema.extend({
  state: z
    .string()
    .trim()
    .toUpperCase()
    .pipe(breakViewSchema.shape.state.exclude(['DELETED']))
    .optional(),
});

const detailSchema = breakViewSchema.extend({
  cue: z.looseObject({}).optional().describe('The decoded fields of the detected cue, or else of the announced one.'),
  timeline: z.array(z.object({ time: z.string(), kind: z.enum(TIMELINE_KINDS), message: z.string() })),
});

/** Serves a channel's breaks in Breakwater's own form, which the console uses. */
@Controller('v1/networks/:network/channels/:assetKey/breaks')
export class BreakViewsController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly views: BreakViewsService,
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
    return this.views.list(await this.channels.named(name), query);
  }

  @Get(':adBreakId')
  @Route({
    access: 'reader',
    summary: 'Read a break with its decoded cue and its timeline',
    params: channelParamsSchema.extend({ adBreakId: adBreakIdParamSchema }),
    response: detailSchema,
  })
  async get(@Param() name: ChannelName, @Param('adBreakId') adBreakId: string) {
    return this.views.getDetail(await this.channels.named(name), adBreakId);
  }
}
