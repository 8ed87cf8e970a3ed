import { Injectable } from '@nestjs/common';
import type { LiveBreak } from '#domain/breaks';
import { Database, type Prisma } from '#platform/database';
import { ApiError } from '#platform/http';
import { FreshCache } from './fresh-cache';
import { toLiveBreak } from './to-live-break';

const LIMITS = { max: 10_000, maxAgeMs: 1_000 };
const MAX_STARTED = 100;
const MAX_PLAYED = 500;

export const unknownBreak = (adBreakId: string): ApiError =>
  new ApiError('NOT_FOUND', `The channel has no break ${adBreakId}`);

const cacheKey = (channelId: number, adBreakId: string): string => `${channelId}/${adBreakId}`;

/** Reads live breaks, which the breaks service writes. */
@Injectable()
export class BreakReader {
  private readonly ids = new FreshCache(LIMITS, (id: number) => this.uncached(id));
  private readonly channels = new FreshCache(LIMITS, (channelId: number) => this.loadRecent(channelId));
  private readonly names = new FreshCache(LIMITS, (name: string) => this.loadNamed(name, { not: 'DELETED' }));
  private readonly deletedNames = new FreshCache(LIMITS, (name: string) => this.loadNamed(name, 'DELETED'));

  constructor(private readonly database: Database) {}

  /** Finds a break by its `breakId`, even if it was deleted. */
  byId(id: number): LiveBreak | Promise<LiveBreak | undefined> {
    return this.ids.get(id);
  }

  uncached(id: number): Promise<LiveBreak | undefined> {
    return this.load({ id });
  }

  named(channelId: number, adBreakId: string): LiveBreak | Promise<LiveBreak | undefined> {
    return this.names.get(cacheKey(channelId, adBreakId));
  }

  /** Finds the break with this name, or else the last one of that name to have been deleted. */
  async namedEvenIfDeleted(channelId: number, adBreakId: string): Promise<LiveBreak | undefined> {
    const name = cacheKey(channelId, adBreakId);
    return (await this.names.get(name)) ?? this.deletedNames.get(name);
  }

  /** Finds the break with this name, and throws a 404 if there is none. */
  async required(channelId: number, adBreakId: string): Promise<LiveBreak> {
    const liveBreak = await this.named(channelId, adBreakId);
    if (!liveBreak) throw unknownBreak(adBreakId);
    return liveBreak;
  }

  /** Lists a channel's last 100 breaks to have started and those that await their cue, in order of start. */
  async recent(channelId: number): Promise<LiveBreak[]> {
    return (await this.channels.get(channelId)) ?? [];
  }

  forget({ breakId, channelId, adBreakId }: { breakId: number; channelId: number; adBreakId: string }): void {
    this.ids.forget(breakId);
    this.names.forget(cacheKey(channelId, adBreakId));
    this.deletedNames.forget(cacheKey(channelId, adBreakId));
    this.channels.forget(channelId);
  }

  private async load(where: Prisma.AdBreakWhereInput): Promise<LiveBreak | undefined> {
    const row = await this.database.adBreak.findFirst({ where, orderBy: { id: 'desc' } });
    return row ? toLiveBreak(row) : undefined;
  }

  private loadNamed(name: string, state: Prisma.AdBreakWhereInput['state']): Promise<LiveBreak | undefined> {
    const cut = name.indexOf('/');
    return this.load({ channelId: Number(name.slice(0, cut)), adBreakId: name.slice(cut + 1), state });
  }

  private async loadRecent(channelId: number): Promise<LiveBreak[]> {
    // The queries run in the order of a break's states, so a break that changes state meanwhile may be read twice, but
    // is never missed.
    const pending = await this.database.adBreak.findMany({
      where: { channelId, state: { in: ['SCHEDULED', 'DECISIONED'] } },
    });
    const played = await this.database.adBreak.findMany({
      where: { channelId, state: 'COMPLETE', dueAt: { not: null } },
      orderBy: { id: 'desc' },
      take: MAX_PLAYED,
    });
    const started = await this.database.adBreak.findMany({
      where: { channelId, state: 'COMPLETE', startAt: { not: null } },
      orderBy: { startAt: 'desc' },
      take: MAX_STARTED,
    });
    const latest = new Map([...pending, ...played, ...started].map((row) => [row.id, toLiveBreak(row)]));
    const timeOf = ({ startMs, expectedStartMs, createdMs }: LiveBreak) => startMs ?? expectedStartMs ?? createdMs;
    return [...latest.values()].sort((a, b) => timeOf(a) - timeOf(b) || a.id - b.id);
  }
}
