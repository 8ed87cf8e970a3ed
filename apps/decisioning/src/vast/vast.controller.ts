import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { z } from 'zod';
import { isRollKey } from '#domain/breaks';
import { VAST_VERSIONS, type VastVersion } from '#formats/vast';
import { FastPath, replyWith, Routes, type RouteSpec } from '#platform/http';
import { LivePodService } from './live-pod.service';
import { OnDemandPodService } from './on-demand-pod.service';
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
/** A live break's pod, by the URLs that we hand out. */
const USUAL_URL = new RegExp(
  String.raw`^/v1/sessions/([\w-]{1,40})/breaks/([\w-]{1,64})/vast(?:\?version=(${VERSIONS}))?$`,
);

/** The route that a whole audience calls at once. */
@Injectable()
export class VastController implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly lane: FastPath,
    private readonly pods: LivePodService,
    private readonly onDemand: OnDemandPodService,
    private readonly warmer: VastWarmer,
  ) {}

  onModuleInit(): void {
    this.routes.addRaw('GET', '/v1/sessions/:sessionId/breaks/:adBreakId/vast', SPEC, (request, reply) => {
      const { sessionId, adBreakId } = request.params as { sessionId: string; adBreakId: string };
      const { version, duration } = request.query as z.output<typeof querySchema>;
      const vast = isRollKey(adBreakId)
        ? this.onDemand.roll(request, sessionId, adBreakId, version, duration)
        : this.pods.vast(sessionId, adBreakId, version, this.warmer.observe(request.raw));
      return replyWith(reply, vastAnswer(vast, version));
    });
    this.lane.add(USUAL_URL, (match, request) => {
      const [sessionId, adBreakId, version] = [match[1] ?? '', match[2] ?? '', (match[3] ?? '4.2') as VastVersion];
      return vastAnswer(this.pods.vast(sessionId, adBreakId, version, this.warmer.observe(request)), version);
    });
  }
}
