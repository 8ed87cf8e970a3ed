import { Controller, Get, Param } from '@nestjs/common';
import { z } from 'zod';
import { breakPathSchema } from '#channels';
import { Route } from '#http';
import { BreakReader, ChannelReader } from '#readers';
import { DecisionRepository } from './decision.repository';

/** A session id is all that a player needs, so the whole audience is never listed. */
const SAMPLE_SIZE = 6;

const sampleSchema = z.object({ viewers: z.array(z.object({ sessionId: z.string(), decideTime: z.iso.datetime() })) });

@Controller('v1/networks/:network/channels/:assetKey/breaks/:adBreakId/viewers')
export class SampleViewersController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly breaks: BreakReader,
    private readonly repository: DecisionRepository,
  ) {}

  @Get()
  @Route({
    access: 'reader',
    summary: 'A few of the viewers who have a pod for a break, whose explanations can then be read',
    params: breakPathSchema,
    response: sampleSchema,
  })
  async sample(@Param() params: z.output<typeof breakPathSchema>): Promise<z.output<typeof sampleSchema>> {
    const channel = await this.channels.named(params);
    const liveBreak = await this.breaks.required(channel.id, params.adBreakId);
    const rows = await this.repository.sample(liveBreak, SAMPLE_SIZE);
    return { viewers: rows.map(({ sessionId, decidedAt }) => ({ sessionId, decideTime: decidedAt.toISOString() })) };
  }
}
