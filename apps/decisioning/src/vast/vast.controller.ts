import { Controller, type OnModuleInit } from '@nestjs/common';
import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { isRollKey } from '#domain/breaks';
import { VAST_VERSIONS, type VastVersion } from '#formats/vast';
import { FastPath, type PlayerAnswer, replyWith, RouteRegistry, type RouteSpec } from '#platform/http';
import { LivePodService } from './live-pod.service';
import { OnDemandPodService, type RollRequest } from './on-demand-pod.service';
import { tagQuerySchema, timeSchema } from './tag-query.schemas';
import { VastWarmer } from './vast-warmer';
import { vastAnswer, vastVersionSchema, XML_TYPE } from './xml-answer';

const querySchema = tagQuerySchema({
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

const VERSIONS = VAST_VERSIONS.join('|').replaceAll('.', '\\.');
/** Matches the URLs that Breakwater hands out for a live break's pod. A roll's key has a colon, so it never matches. */
const LIVE_POD_URL = new RegExp(
  String.raw`^/v1/sessions/([\w-]{1,40})/breaks/([\w-]{1,64})/vast(?:\?version=(${VERSIONS}))?$`,
);

interface VastPodRequest {
  sessionId: string;
  adBreakId: string;
  version: VastVersion;
  /** Set when a roll is asked for. */
  roll?: RollRequest;
}

/**
 * Serves a session's pod as VAST. There are two ways in, and both lead to `servePod`.
 *
 * A whole audience calls this route in the same second, so its cost for each request sets a replica's capacity. The
 * fast path therefore takes the usual URL of a live pod straight from Node's server, before Fastify sees it. The
 * Fastify route takes every other request, such as one for a roll or with other parameters. It also describes the
 * route in the API reference, and writes the errors of both.
 */
@Controller()
export class VastController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly fastPath: FastPath,
    private readonly livePods: LivePodService,
    private readonly onDemandPods: OnDemandPodService,
    private readonly warmer: VastWarmer,
  ) {}

  onModuleInit(): void {
    this.fastPath.add(LIVE_POD_URL, (match, request) => {
      const version = (match[3] ?? '4.2') as VastVersion;
      return this.servePod({ sessionId: match[1] ?? '', adBreakId: match[2] ?? '', version }, request);
    });

    this.routes.addRaw('GET', '/v1/sessions/:sessionId/breaks/:adBreakId/vast', SPEC, (request, reply) => {
      const { sessionId, adBreakId } = request.params as { sessionId: string; adBreakId: string };
      const { version, duration } = request.query as z.output<typeof querySchema>;
      const roll = isRollKey(adBreakId) ? { breakKey: adBreakId, targetMs: duration, request } : undefined;
      return replyWith(reply, this.servePod({ sessionId, adBreakId, version, roll }, request.raw));
    });
  }

  private servePod(
    { sessionId, adBreakId, version, roll }: VastPodRequest,
    request: IncomingMessage,
  ): Promise<PlayerAnswer> {
    const vast = roll
      ? this.onDemandPods.serveRoll(sessionId, roll, version)
      : this.livePods.serve(sessionId, adBreakId, version, this.warmer.observe(request));
    return vastAnswer(vast, version);
  }
}
