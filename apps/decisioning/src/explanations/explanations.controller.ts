import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { breakPathSchema } from '#domain/channels';
import { Caller, type Principal, Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import {
  type ExplanationResource,
  explanationResourceSchema,
  type ViewerSample,
  viewerSampleSchema,
} from './explanations.schemas';
import { ExplanationsService } from './explanations.service';

/** The routes that explain a viewer's pod, and that find viewers to ask about. */
@Controller('v1')
export class ExplanationsController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly explanations: ExplanationsService,
  ) {}

  @Get('sessions/:sessionId/breaks/:adBreakId/explanation')
  @Route({
    access: 'reader',
    summary:
      "A viewer's pod as decided, given and seen, every candidate and why it won or lost, and how each source answered",
    description: 'sessionId may be a handle from the sample of viewers.',
    response: explanationResourceSchema,
  })
  explain(
    @Param() { sessionId, adBreakId }: { sessionId: string; adBreakId: string },
    @Caller() caller: Principal,
  ): Promise<ExplanationResource> {
    return this.explanations.explain(sessionId, adBreakId, caller);
  }

  @Get('networks/:network/channels/:assetKey/breaks/:adBreakId/viewers')
  @Route({
    access: 'reader',
    summary: 'A few of the viewers who have a pod for a break, whose explanations can then be read',
    params: breakPathSchema,
    response: viewerSampleSchema,
  })
  async sampleViewers(
    @Param() params: z.output<typeof breakPathSchema>,
    @Caller() caller: Principal,
  ): Promise<ViewerSample> {
    return this.explanations.sampleViewers(await this.channels.named(params), params.adBreakId, caller);
  }
}
