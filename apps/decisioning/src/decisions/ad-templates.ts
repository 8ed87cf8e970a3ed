import { hash } from 'node:crypto';
import { type Ad, splitAd } from '#vast';

/** The templates of a batch of decisions, each once. */
export class AdTemplates {
  private readonly idsByBody = new Map<string, string>();

  /** Separates what the ad's viewers share, which is stored once, from this viewer's own strings. */
  split(ad: Ad): { templateId: string; values: string[] } {
    // What an ad costs is no business of the player's.
    const { template, values } = splitAd({ ...ad, sequence: undefined, pricing: undefined });
    const body = JSON.stringify(template);
    let templateId = this.idsByBody.get(body);
    if (templateId === undefined) {
      templateId = hash('sha256', body, 'base64url').slice(0, 20);
      this.idsByBody.set(body, templateId);
    }
    return { templateId, values };
  }

  bodiesById(): Map<string, string> {
    return new Map([...this.idsByBody].map(([body, id]) => [id, body]));
  }
}
