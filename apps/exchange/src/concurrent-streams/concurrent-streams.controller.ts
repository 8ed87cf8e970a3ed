import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Caller, type Principal, Route } from '#platform/http';
import { type StreamsQuery, streamsQuerySchema, streamsSchema } from './concurrent-streams.schemas';
import { ConcurrentStreamsService } from './concurrent-streams.service';

const FORECAST = { access: 'forecast', query: streamsQuerySchema, response: streamsSchema } as const;

/** Serves the routes of the Concurrent Streams API. */
@Controller('v1/concurrentstreams')
export class ConcurrentStreamsController {
  constructor(private readonly streams: ConcurrentStreamsService) {}

  @Get()
  @Route({ ...FORECAST, summary: 'Count the viewers of every live event (IAB Concurrent Streams 1.0)' })
  list(@Caller() { network }: Principal, @Query() query: StreamsQuery) {
    return this.streams.list(network, query);
  }

  @Get(':contentId')
  @Route({ ...FORECAST, summary: 'Count the viewers of one live event', params: z.object({ contentId: z.string() }) })
  get(@Caller() { network }: Principal, @Query() query: StreamsQuery, @Param('contentId') contentId: string) {
    return this.streams.list(network, query, contentId);
  }
}
