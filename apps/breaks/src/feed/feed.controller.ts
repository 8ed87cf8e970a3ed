import { Controller, Get, Headers, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { networkParamsSchema } from '#domain/channels';
import { Caller, parseInput, type Principal, Route } from '#platform/http';
import { FeedBroadcaster } from './feed-broadcaster';

const eventIdSchema = z
  .string()
  .trim()
  .regex(/^\d{0,15}$/, 'must be the id of an event')
  .optional();

/** Serves a network's live feed as server-sent events. */
@Controller('v1/networks/:network/events')
export class FeedController {
  constructor(private readonly broadcaster: FeedBroadcaster) {}

  @Get()
  @Route({
    access: 'reader',
    summary: "Follow a network's changes as server-sent events",
    description:
      'The events are channel.changed, break.changed, cue.detected and break.progress. Send Last-Event-ID to resume, ' +
      'on any replica; a reset event says that what was missed is no longer kept.',
    params: networkParamsSchema,
    query: z.object({
      lastEventId: eventIdSchema.describe('The same as Last-Event-ID, for a client that cannot set headers.'),
    }),
    response: 'text/event-stream',
  })
  async follow(
    @Param('network') network: string,
    @Query('lastEventId') fromQuery: string | undefined,
    @Headers('last-event-id') fromHeader: string | undefined,
    @Caller() caller: Principal,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    if (reply.request.method === 'HEAD') return void reply.type('text/event-stream').send();
    const lastId = parseInput(eventIdSchema, fromHeader, 'Last-Event-ID') || fromQuery;
    await this.broadcaster.add(network, caller, lastId ? Number(lastId) : undefined, () => reply.hijack().raw);
  }
}
