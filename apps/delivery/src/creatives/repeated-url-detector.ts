import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { BreakKey } from '#domain/breaks';
import type { CreativeMedia } from '#domain/events';
import { CreativeRepository } from './creative.repository';

/** A token that changes only now and then also repeats. This limits how many copies it can cause to be packaged. */
const MAX_FILES_PER_CREATIVE = 8;
const REMEMBER_MS = 3_600_000;

interface DecisionContext {
  eventId: string;
  channelId: number;
  breakKey: BreakKey;
}

/**
 * Tells apart files whose URLs differ only in a part that looks like a token.
 *
 * A creative's key leaves out such parts, but a file's hash looks just the same. A real token is given to one viewer
 * only, so a URL that comes twice in one break must name a file, and is packaged under a key of its own.
 */
@Injectable()
export class RepeatedUrlDetector {
  private readonly firstSeen = new LRUCache<string, { eventId: string; key: string }>({ max: 20_000 });
  private readonly urlKeysByCreative = new LRUCache<string, Set<string>>({ max: 5_000, ttl: REMEMBER_MS });

  constructor(private readonly repository: CreativeRepository) {}

  /** Returns the media unchanged, or under the key of its whole URL if that URL has proved to name a file. */
  async chooseKey(media: CreativeMedia, { eventId, channelId, breakKey }: DecisionContext): Promise<CreativeMedia> {
    const { key, guessed, url, sourceKind, sourceId, creativeId } = media;
    const urlKey = media.exactKey ?? media.urlKey;
    if (urlKey === undefined) return media;
    const name = `${channelId}/${breakKey}/${sourceKind}/${sourceId}/${urlKey}`;
    const first = this.firstSeen.get(name);
    if (!first) {
      this.firstSeen.set(name, { eventId, key });
      return media;
    }
    // One URL under two keys means that it is the ad's ids that change from viewer to viewer.
    const needsOwnKey =
      first.key !== key || (guessed && first.eventId !== eventId && (await this.isOtherFile(channelId, key, urlKey)));
    return needsOwnKey ? { key: urlKey, url, sourceKind, sourceId, creativeId } : media;
  }

  /** Returns whether the file under `key` came from another URL, so that this URL needs a file of its own. */
  private async isOtherFile(channelId: number, key: string, urlKey: string): Promise<boolean> {
    if (this.urlKeysByCreative.get(key)?.has(urlKey)) return true;
    const fetched = await this.repository.findUrlKey(channelId, key);
    if (fetched === undefined || fetched.urlKey === urlKey) return false;
    const files = this.urlKeysByCreative.get(key) ?? new Set();
    if (files.size >= MAX_FILES_PER_CREATIVE) return false;
    this.urlKeysByCreative.set(key, files.add(urlKey), { noUpdateTTL: true });
    return true;
  }
}
