import { hash } from 'node:crypto';
import { splitAd, templateMatcher } from '#vast';
import type { Offer } from '../demand/offer';

/** The templates of a batch of decisions, each once. */
export class AdTemplates {
  readonly bodiesById = new Map<string, string>();
  private readonly latestByCreative = new Map<
    string,
    { match: ReturnType<typeof templateMatcher>; templateId: string }
  >();

  /** Separates what the ad's viewers share, which is stored once, from this viewer's own strings. */
  split({ ad: offered, creativeId }: Offer): { templateId: string; values: string[] } {
    // What an ad costs is no business of the player's.
    const ad = { ...offered, sequence: undefined, pricing: undefined };
    const latest = this.latestByCreative.get(creativeId);
    const fitting = latest?.match(ad);
    if (latest && fitting) return { templateId: latest.templateId, values: fitting };

    const { template, values } = splitAd(ad);
    const body = JSON.stringify(template);
    const templateId = hash('sha256', body, 'base64url').slice(0, 20);
    this.bodiesById.set(templateId, body);
    this.latestByCreative.set(creativeId, { match: templateMatcher(template), templateId });
    return { templateId, values };
  }
}
