import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { Routes, type RouteSpec } from '#http';
import { LivePods } from './live-pods';
import { sendVast, vastVersionSchema, XML_TYPE } from './send-vast';

const querySchema = z.object({ version: vastVersionSchema });

const SPEC: RouteSpec = {
  access: 'player',
  summary: "A viewer's pod for a break, as VAST",
  description: 'adBreakId may be "current". With no break, or no ads, the answer is a VAST with no Ad in it.',
  query: querySchema,
  response: XML_TYPE,
};

/** The route that a whole audience calls at once, so it goes round Nest. */
@Injectable()
export class VastRoutes implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly pods: LivePods,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/sessions/:sessionId/breaks/:adBreakId/vast', SPEC, async (request, reply) => {
      const { sessionId, adBreakId } = request.params as { sessionId: string; adBreakId: string };
      const { version } = request.query as z.output<typeof querySchema>;
      await sendVast(reply, version, this.pods.vast(sessionId, adBreakId, version));
      return reply;
    });
  }
}
