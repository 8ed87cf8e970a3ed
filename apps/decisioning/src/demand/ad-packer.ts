import { hash } from 'node:crypto';
import { type Ad, splitAd, templateMatcher } from '#formats/vast';

/** What the viewers of an ad share. Most ads lose, so nothing is worked out until it is asked for. */
export class AdTemplate {
  private matcher?: ReturnType<typeof templateMatcher>;
  private written?: { id: string; body: string };

  constructor(private readonly template: Ad) {}

  get stored(): { id: string; body: string } {
    if (this.written) return this.written;
    const body = JSON.stringify(this.template);
    return (this.written = { id: hash('sha256', body, 'base64url').slice(0, 20), body });
  }

  valuesFor(ad: Ad): string[] | undefined {
    return (this.matcher ??= templateMatcher(this.template))(ad);
  }
}

export interface PackedAd {
  template: AdTemplate;
  /** The viewer's own strings, which fill the template's holes, as a JSON array. */
  valuesJson: string;
}

/** These are never written, and a time in the template would give each viewer a template of their own. */
function withoutWrapperChainFields(ad: Ad): Ad {
  if (ad.expiresMs === undefined && ad.wrapperLabels === undefined) return ad;
  const { expiresMs, wrapperLabels, ...written } = ad;
  return written;
}

/**
 * Packs each ad as soon as it has been read. As read, an ad is a hundred objects, and the garbage collector would copy
 * them all, again and again, while the rest of the round's viewers are waited for.
 */
export class AdPacker {
  private readonly firstByCreative = new Map<string, { ad: Ad; packed: PackedAd }>();

  pack(received: Ad, creativeKey: string): PackedAd {
    const known = this.firstByCreative.get(creativeKey);
    // A campaign offers every viewer the same object.
    if (known?.ad === received) return known.packed;
    // What an ad costs is no business of the player's.
    const ad = { ...withoutWrapperChainFields(received), sequence: undefined, pricing: undefined };
    const fitting = known?.packed.template.valuesFor(ad);
    if (known && fitting) return { template: known.packed.template, valuesJson: JSON.stringify(fitting) };

    const { template, values } = splitAd(ad);
    const packed = { template: new AdTemplate(template), valuesJson: JSON.stringify(values) };
    this.firstByCreative.set(creativeKey, { ad: received, packed });
    return packed;
  }
}
