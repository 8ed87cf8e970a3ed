import { hash } from 'node:crypto';
import { type Ad, compileTemplateMatcher, splitAd } from '#formats/vast';

/** The part of an ad that all its viewers share. Most ads lose, so nothing is worked out until it is asked for. */
export class AdTemplate {
  private matcher?: ReturnType<typeof compileTemplateMatcher>;
  private written?: { id: string; body: string };

  constructor(private readonly template: Ad) {}

  /** The template as it is stored: its JSON, and a hash of that as its id. */
  get stored(): { id: string; body: string } {
    if (this.written) return this.written;
    const body = JSON.stringify(this.template);
    return (this.written = { id: hash('sha256', body, 'base64url').slice(0, 20), body });
  }

  /** Returns the ad's values for this template's placeholders, or undefined if it differs anywhere else. */
  valuesFor(ad: Ad): string[] | undefined {
    return (this.matcher ??= compileTemplateMatcher(this.template))(ad);
  }
}

export interface PackedAd {
  template: AdTemplate;
  /** The viewer's own strings, which fill the template's placeholders, as a JSON array. */
  valuesJson: string;
}

/** Drops the fields that are never written as VAST. A time in the template would make it differ for each viewer. */
function withoutWrapperChainFields(ad: Ad): Ad {
  if (ad.expiresMs === undefined && ad.wrapperLabels === undefined) return ad;
  const { expiresMs, wrapperLabels, ...written } = ad;
  return written;
}

/**
 * Splits each ad into a shared template and the viewer's values, as soon as it has been read. As read, an ad is a
 * hundred objects, and the garbage collector would copy them all, again and again, while the rest of the batch's
 * viewers are waited for.
 */
export class AdPacker {
  private readonly firstByCreative = new Map<string, { ad: Ad; packed: PackedAd }>();

  pack(received: Ad, creativeKey: string): PackedAd {
    const known = this.firstByCreative.get(creativeKey);
    // A campaign passes the same object for every viewer.
    if (known?.ad === received) return known.packed;
    // The price is dropped, because a player must not learn it.
    const ad = { ...withoutWrapperChainFields(received), sequence: undefined, pricing: undefined };
    const fitting = known?.packed.template.valuesFor(ad);
    if (known && fitting) return { template: known.packed.template, valuesJson: JSON.stringify(fitting) };

    const { template, values } = splitAd(ad);
    const packed = { template: new AdTemplate(template), valuesJson: JSON.stringify(values) };
    this.firstByCreative.set(creativeKey, { ad: received, packed });
    return packed;
  }
}
