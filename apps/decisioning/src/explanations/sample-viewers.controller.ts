import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { breakPathSchema } from '#domain/channels';
import { Caller, type Principal, Route, ViewerHandles } from '#platform/http';
import { BreakReader, ChannelReader } from '#shared/read-models';
import { DecisionRepository } from '../decisions/decision.repository';

const SAMPLE_SIZE = 6;

const sampleSchema = z.object({
  viewers: z.array(
    z.object({
      sessionId: z.string().describe('For a key below admin, a handle that reads about the viewer but cannot play.'),
      decideTime: z.iso.datetime(),
    }),
  ),
});

@Controller('v1/networks/:network/channels/:assetKey/breaks/:adBreakId/viewers')
export class SampleViewersController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly repository: DecisionRepository,
    private readonly handles: ViewerHandles,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'A few of the viewers who have a pod for a break, whose explanations can then be read',
    params: breakPathSchema,
    response: sampleSchema,
  })
  async sample(
    @Param() params: z.output<typeof breakPathSchema>,
    @Caller() caller: Principal,
  ): Promise<z.output<typeof sampleSchema>> {
    const channel = await this.channels.named(params);
    const liveBreak = await this.breaks.required(channel.id, params.adBreakId);
    const rows = await this.repository.sample(liveBreak, SAMPLE_SIZE);
    return {
      viewers: rows.map(({ sessionId, decidedAt }) => ({
        sessionId: this.handles.nameFor(caller, sessionId),
        decideTime: decidedAt.toISOString(),
      })),
    };
  }
}
