import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { breakPathSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { type PrefetchStatus, prefetchStatusSchema } from './prefetch.schemas';
import { PrefetchService } from './prefetch.service';

/** The route that shows the progress of a break's prefetch. */
@Controller('v1/networks/:network/channels/:assetKey/breaks/:adBreakId/prefetch')
export class PrefetchController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly prefetch: PrefetchService,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: "A break's prefetch window, and how far through its audience it is",
    params: breakPathSchema,
    response: prefetchStatusSchema,
  })
  async get(@Param() params: z.output<typeof breakPathSchema>): Promise<PrefetchStatus> {
    return this.prefetch.readStatus(await this.channels.named(params), params.adBreakId);
  }
}
