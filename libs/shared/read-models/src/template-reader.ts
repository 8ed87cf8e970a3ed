import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Batcher } from '#basics/concurrency';
import { type Decision, readAdTemplate } from '#domain/decisions';
import { parseSessionId } from '#domain/sessions';
import { type Ad, joinAd } from '#formats/vast';
import { Database } from '#platform/database';

const CACHE_CHARACTERS = 24 * 2 ** 20;

/** Reads the ad templates that decisions refer to. */
@Injectable()
export class TemplateReader {
  private readonly cache = new LRUCache<string, Ad>({ maxSize: CACHE_CHARACTERS });
  private readonly misses = new Batcher<{ day: number; id: string }, Ad | undefined>(
    { name: 'ad template reads', concurrency: 2 },
    async (keys) => {
      const rows = await this.database.query<{ id: string; body: string }>(
        'SELECT id, body FROM ad_templates WHERE day = ANY($1) AND id = ANY($2)',
        [[...new Set(keys.map(({ day }) => day))], [...new Set(keys.map(({ id }) => id))]],
      );
      const found = new Map(rows.map(({ id, body }) => [id, this.remember(id, body)]));
      return keys.map(({ id }) => found.get(id));
    },
  );

  constructor(private readonly database: Database) {}

  /** Returns what all viewers' copies of an ad share, which includes its media. Callers must not change it. */
  async template(sessionId: string, id: string): Promise<Ad> {
    const day = parseSessionId(sessionId)?.day ?? 0;
    const template = this.cache.get(id) ?? (await this.misses.add({ day, id }));
    if (!template) throw new Error(`The ad template ${id} of a stored decision is missing`);
    return template;
  }

  /** Returns the ad as its source gave it for this viewer, with the advertiser's trackers and without beacons. */
  async ad({ sessionId, slots, values }: Decision, slotIndex: number): Promise<Ad> {
    return joinAd(await this.template(sessionId, slots[slotIndex]?.templateId ?? ''), values[slotIndex] ?? []);
  }

  private remember(id: string, body: string): Ad {
    const template = readAdTemplate(body);
    this.cache.set(id, template, { size: body.length });
    return template;
  }
}
