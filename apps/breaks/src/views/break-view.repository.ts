import { Injectable } from '@nestjs/common';
import { formatTime } from '#basics/units';
import type { Channel } from '#domain/channels';
import { Database, type Prisma } from '#platform/database';
import { ApiError, type Page } from '#platform/http';
import { type Break, toBreak } from '../model/break';

const MAX_TIMELINE_ENTRIES = 200;

export const noSuchBreak = ({ assetKey }: Channel, adBreakId: string): ApiError =>
  new ApiError('NOT_FOUND', `Channel ${assetKey} has no break with the id ${adBreakId}`);

const within = ({ id }: Channel, where: Prisma.AdBreakWhereInput): Prisma.AdBreakWhereInput => ({
  channelId: id,
  state: { not: 'DELETED' },
  AND: where,
});

/** Reads for the API. Not cached, so a client sees its own change on any replica. */
@Injectable()
export class BreakViewRepository {
  constructor(private readonly database: Database) {}

  async named(channel: Channel, adBreakId: string): Promise<Break> {
    const row = await this.database.adBreak.findFirst({ where: within(channel, { adBreakId }) });
    if (!row) throw noSuchBreak(channel, adBreakId);
    return toBreak(row);
  }

  async newestFirst(channel: Channel, where: Prisma.AdBreakWhereInput, page: Page) {
    const rows = await this.database.adBreak.findMany(page.byId('desc', within(channel, where)));
    return page.cut(rows.map(toBreak));
  }

  async slice(
    channel: Channel,
    { where = {}, ...slice }: Pick<Prisma.AdBreakFindManyArgs, 'where' | 'orderBy' | 'skip' | 'take'>,
  ) {
    return (await this.database.adBreak.findMany({ ...slice, where: within(channel, where) })).map(toBreak);
  }

  count(channel: Channel, where: Prisma.AdBreakWhereInput): Promise<number> {
    return this.database.adBreak.count({ where: within(channel, where) });
  }

  /** The latest entries, oldest first. */
  async timelineOf({ id }: Break): Promise<{ time: string; kind: string; message: string }[]> {
    const rows = await this.database.timelineEntry.findMany({
      where: { breakId: id },
      orderBy: { id: 'desc' },
      take: MAX_TIMELINE_ENTRIES,
    });
    return rows.reverse().map(({ at, kind, message }) => ({ time: formatTime(at.getTime()), kind, message }));
  }
}
