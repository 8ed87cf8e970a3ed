import type { Claim, Lot } from './lots';
import type { Rules } from './rules';
import type { LossReason } from './types';

const NONE: readonly string[] = [];

/** The claims of one kind, by name. */
class Register {
  private claims: Map<string, Claim> | undefined;

  constructor(private readonly reason: LossReason) {}

  add(lot: Lot, name: string | undefined): void {
    if (!name) return;
    this.claims ??= new Map();
    let claim = this.claims.get(name);
    if (!claim) this.claims.set(name, (claim = { reason: this.reason, demand: 0, holder: undefined }));
    else if (lot.claims.includes(claim)) return;
    claim.demand++;
    lot.claims.push(claim);
  }

  names(): Iterable<string> {
    return this.claims?.keys() ?? NONE;
  }
}

/** Turns every rule that keeps two ads apart into one: lots of a pod share no claim. */
export function stakeClaims(lots: readonly Lot[], rules: Rules): void {
  const creatives = new Register('repeated_creative');
  const groups = new Register('exclusive_group');
  const advertisers = new Register('advertiser_clash');
  const slots = new Register('slot_taken');
  for (const lot of lots) {
    for (const ad of lot.ads) {
      creatives.add(lot, ad.creativeKey);
      groups.add(lot, ad.exclusiveGroup);
      if (rules.separateAdvertisers) for (const name of ad.advertisers ?? NONE) advertisers.add(lot, fold(name));
    }
    if (lot.slot === 'first' || lot.slot === 'last') slots.add(lot, lot.slot);
  }
  if (rules.separateCategories) stakeCategories(lots);
}

/** An ad in a parent category also claims each of its children that is present, so siblings stay free of each other. */
function stakeCategories(lots: readonly Lot[]): void {
  const categories = new Register('category_clash');
  const inParent: { lot: Lot; prefix: string }[] = [];
  for (const lot of lots) {
    for (const ad of lot.ads) {
      for (const category of ad.categories ?? NONE) {
        const code = fold(category);
        categories.add(lot, code);
        if (/^iab\d+$/.test(code)) inParent.push({ lot, prefix: `${code}-` });
      }
    }
  }
  for (const { lot, prefix } of inParent) {
    for (const code of categories.names()) if (code.startsWith(prefix)) categories.add(lot, code);
  }
}

function fold(name: string): string {
  return name.trim().toLowerCase();
}
