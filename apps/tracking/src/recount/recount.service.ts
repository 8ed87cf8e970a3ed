import { Injectable } from '@nestjs/common';
import { DAY_MS, epochDay } from '#basics/units';
import { PERIOD_MS } from '../rollups/counts';
import { type BreakDay, RecountRepository } from './recount.repository';
import type { RecountPage, RecountQuery } from './recount.schemas';

const BREAKS_PER_PAGE = 50;
/** A page ends early after this long, since recounting a large break takes seconds. */
const PAGE_MS = 2_000;

const toPageToken = ({ day, breakId }: BreakDay): string => `${day}.${breakId}`;

function parsePageToken(token: string): BreakDay {
  const [day = 0, breakId = 0] = token.split('.').map(Number);
  return { day, breakId };
}

/** Compares the raw events with the rollups, break by break. It changes nothing. */
@Injectable()
export class RecountService {
  constructor(private readonly repository: RecountRepository) {}

  /** Recounts as many breaks as fit in a page, and at least one if any is left. */
  async recountPage(network: string, { from, to, channel, pageToken }: RecountQuery): Promise<RecountPage> {
    const page: RecountPage = { events: 0, differences: [] };
    const deadline = Date.now() + PAGE_MS;
    const filter = { network, assetKey: channel };
    const breakDays = await this.repository.findBreakDays(filter, {
      firstDay: from ? epochDay(Date.parse(from)) : 0,
      lastDay: epochDay(to ? Date.parse(to) : Date.now() + DAY_MS),
      startAt: parsePageToken(pageToken),
      limit: BREAKS_PER_PAGE + 1,
    });
    for (const [index, breakDay] of breakDays.entries()) {
      if (index === BREAKS_PER_PAGE || (index > 0 && Date.now() > deadline)) {
        return { ...page, nextPageToken: toPageToken(breakDay) };
      }
      const { events, differences } = await this.repository.compare(filter, breakDay);
      page.events += events;
      for (const { period, ...rest } of differences) {
        page.differences.push({ ...rest, time: new Date(period * PERIOD_MS).toISOString() });
      }
    }
    return page;
  }
}
