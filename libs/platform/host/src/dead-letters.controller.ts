import { Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import { DeadLetterService } from '#platform/bus';
import { ApiError, Page, type PageQuery, pageQuerySchema, Route } from '#platform/http';
import { type DeadLetterList, deadLetterListSchema, idParamsSchema } from './dead-letters.schemas';

function assertFound(found: boolean, id: string): object {
  if (!found) throw new ApiError('NOT_FOUND', `There is no dead letter ${id}`);
  return {};
}

/** Lists, replays and discards dead letters. They may hold any network's data, so every route has `root` access. */
@Controller('v1/deadLetters')
export class DeadLettersController {
  constructor(private readonly deadLetters: DeadLetterService) {}

  @Get()
  @Route({
    access: 'root',
    summary: 'List the records that could not be handled, newest first',
    query: pageQuerySchema,
    response: deadLetterListSchema,
  })
  async list(@Query() query: PageQuery): Promise<DeadLetterList> {
    const page = new Page('deadLetters', query);
    const offset = page.position ?? 0;
    const found = await this.deadLetters.list({ limit: page.size + 1, offset });
    return {
      deadLetters: found
        .slice(0, page.size)
        .map(({ failedAt, ...rest }) => ({ ...rest, failTime: failedAt.toISOString() })),
      nextPageToken: found.length > page.size ? page.tokenAt(offset + page.size) : undefined,
    };
  }

  @Post(':id/replay')
  @Route({
    access: 'root',
    summary: 'Replay a dead letter to the consumer group that failed on it',
    description: 'If the record fails again, it returns to the list under the same id.',
    params: idParamsSchema,
    response: z.object({}),
  })
  async replay(@Param('id') id: string): Promise<object> {
    return assertFound(await this.deadLetters.replay(id), id);
  }

  @Delete(':id')
  @Route({ access: 'root', summary: 'Discard a dead letter', params: idParamsSchema, response: z.object({}) })
  async discard(@Param('id') id: string): Promise<object> {
    return assertFound(await this.deadLetters.discard(id), id);
  }
}
