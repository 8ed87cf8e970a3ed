import { Injectable, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { isRollKey } from '#channels';
import { Routes, type RouteSpec } from '#http';
import { OnDemandPods } from '../schedule/on-demand-pods';
import { timeSchema } from '../schedule/tag-query';
import { LivePods } from './live-pods';
import { sendVast, vastVersionSchema, XML_TYPE } from './send-vast';

const querySchema = z.object({
  version: vastVersionSchema,
  duration: timeSchema('0s', '1h').optional().describe('For a roll: the time left, if the viewer joins during it.'),
});

const SPEC: RouteSpec = {
  access: 'player',
  summary: "A viewer's pod for a break, as VAST",
  description:
    'adBreakId may be "current", or "roll:" and the id of a break in the schedule. With no break, or no ads, the answer is a VAST with no Ad in it.',
  query: querySchema,
  response: XML_TYPE,
};

/** The route that a whole audience calls at once, so it goes round Nest. */
@Injectable()
export class VastRoutes implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly pods: LivePods,
    private readonly onDemand: OnDemandPods,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/sessions/:sessionId/breaks/:adBreakId/vast', SPEC, async (request, reply) => {
      const { sessionId, adBreakId } = request.params as { sessionId: string; adBreakId: string };
      const { version, duration } = request.query as z.output<typeof querySchema>;
      const vast = isRollKey(adBreakId)
        ? this.onDemand.roll(sessionId, adBreakId, version, duration)
        : this.pods.vast(sessionId, adBreakId, version);
      await sendVast(reply, version, vast);
      return reply;
    });
  }
}
