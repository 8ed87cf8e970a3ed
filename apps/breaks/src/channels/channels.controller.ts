import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { z } from 'zod';
import { type ChannelInput, type ChannelName, channelParamsSchema, networkParamsSchema } from '#domain/channels';
import { Caller, nextPageTokenSchema, type PageQuery, pageQuerySchema, type Principal, Route } from '#platform/http';
import { channelBodySchema, channelResourceSchema } from './channels.schemas';
import { ChannelsService } from './channels.service';

/** Serves the routes that manage a network's channels. */
@Controller('v1/networks/:network/channels')
export class ChannelsController {
  constructor(private readonly channels: ChannelsService) {}

  @Get()
  @Route({
    access: 'reader',
    summary: "List a network's channels, oldest first",
    params: networkParamsSchema,
    query: pageQuerySchema,
    response: z.object({ channels: z.array(channelResourceSchema), nextPageToken: nextPageTokenSchema }),
  })
  list(@Param('network') network: string, @Query() query: PageQuery) {
    return this.channels.list(network, query);
  }

  @Put(':assetKey')
  @Route({
    access: 'admin',
    summary: 'Create or replace a channel',
    description:
      'A channel that was read can be sent back: its secrets are kept and its output-only fields are ignored.',
    params: channelParamsSchema,
    body: channelBodySchema,
    example: {
      customAssetKey: 'cup-final',
      adServers: [{ id: 'direct', url: 'https://ads.example/vast?dur=[BREAKMAXDURATION]', cpm: 20, maxQps: 500 }],
    },
    response: channelResourceSchema,
  })
  put(@Param() name: ChannelName, @Body() input: ChannelInput, @Caller() caller: Principal) {
    return this.channels.put(name, input, caller);
  }

  @Get(':assetKey')
  @Route({
    access: 'reader',
    summary: 'Read a channel, without its secrets',
    params: channelParamsSchema,
    response: channelResourceSchema,
  })
  get(@Param() name: ChannelName) {
    return this.channels.get(name);
  }

  @Delete(':assetKey')
  @Route({
    access: 'admin',
    summary: 'Delete a channel and its pending breaks',
    params: channelParamsSchema,
    response: z.object({}),
  })
  async delete(@Param() name: ChannelName, @Caller() caller: Principal) {
    await this.channels.delete(name, caller);
    return {};
  }
}
