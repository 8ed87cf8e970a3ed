import { Injectable } from '@nestjs/common';
import { hash } from 'node:crypto';
import type { Channel } from '#domain/channels';
import { Page, type PageQuery } from '#platform/http';
import type { Break } from '../model/break';
import { type AdManagerQuery, asksForTotalSize, parseFilter, parseOrderBy } from './ad-manager-query';
import { AnnouncedBreakRepository } from './announced-break.repository';

const DEFAULT_PAGE_SIZE = 10;

interface BreakPage {
  rows: Break[];
  nextPageToken?: string;
  totalSize?: number;
}

/** Lists a channel's announced breaks, with the order and the paging of each dialect. */
@Injectable()
export class AnnouncementListsService {
  constructor(private readonly repository: AnnouncedBreakRepository) {}

  /** Returns a page of the Ad Break API's list. */
  listNewestFirst(channel: Channel, query: PageQuery): Promise<BreakPage> {
    return this.repository.findPage(channel.id, new Page(`adBreaks ${channel.id}`, query, DEFAULT_PAGE_SIZE));
  }

  /**
   * Returns a page of the Ad Manager API's list. Its order changes as breaks complete, so a page token holds an offset
   * rather than the id of a break. A token is valid only with the filter and order that it was made for.
   */
  async listForAdManager(
    channel: Channel,
    query: AdManagerQuery,
    fieldMask = query.fields ?? query.$fields ?? '',
  ): Promise<BreakPage> {
    const listName = `adManager ${channel.id} ${hash('sha1', JSON.stringify([query.filter, query.orderBy]))}`;
    const page = new Page(listName, query, DEFAULT_PAGE_SIZE);
    const filter = parseFilter(query.filter);
    // The one extra row shows whether another page follows.
    const range = { skip: (page.position ?? 0) + query.skip, take: page.size + 1 };
    const found = query.orderBy
      ? await this.repository.findInOrder(channel.id, filter, parseOrderBy(query.orderBy), range)
      : await this.repository.findPendingFirst(channel.id, filter, range);
    return {
      rows: found.slice(0, page.size),
      nextPageToken: found.length > page.size ? page.tokenAt(range.skip + page.size) : undefined,
      totalSize: asksForTotalSize(fieldMask) ? await this.repository.count(channel.id, filter) : undefined,
    };
  }
}
