import type { Claim, Lot } from './lots';
import type { Rules } from './rules';
import type { LossReason } from './types';

/** The claims of one kind, by name. */
class Register {
  private claims: Map<string, Claim> | undefined;

  constructor(private readonly reason: LossReason) {}

  add(lot: Lot, name: string | undefined): void {
    if (!name) return;
    this.claims ??= new Map();
    const known = this.claims.get(name);
    if (known) return join(lot, known);
    const claim = { reason: this.reason, wantedBy: [lot], holder: undefined };
    this.claims.set(name, claim);
    lot.claims.push(claim);
  }

  addIgnoringCase(lot: Lot, names: readonly string[] | undefined): void {
    if (names) for (const name of names) this.add(lot, name.trim().toLowerCase());
  }

  /** An ad in an IAB parent category also claims each of its children, so siblings stay free of each other. */
  extendToChildren(): void {
    this.claims?.forEach((child, code, claims) => {
      const dash = code.indexOf('-');
      const parent = dash > 0 && code.startsWith('iab') && claims.get(code.slice(0, dash));
      if (parent) for (const lot of parent.wantedBy) join(lot, child);
    });
  }
}

function join(lot: Lot, claim: Claim): void {
  if (lot.claims.includes(claim)) return;
  claim.wantedBy.push(lot);
  lot.claims.push(claim);
}

/** Turns every rule that keeps two ads apart into one: lots of a pod share no claim. */
export function stakeClaims(lots: readonly Lot[], rules: Rules): void {
  const creatives = new Register('repeated_creative');
  const groups = new Register('exclusive_group');
  const advertisers = new Register('advertiser_clash');
  const categories = new Register('category_clash');
  const slots = new Register('slot_taken');
  for (const lot of lots) {
    for (const ad of lot.ads) {
      creatives.add(lot, ad.creativeKey);
      groups.add(lot, ad.exclusiveGroup);
      if (rules.separateAdvertisers) advertisers.addIgnoringCase(lot, ad.advertisers);
      if (rules.separateCategories) categories.addIgnoringCase(lot, ad.categories);
    }
    if (lot.slot === 'first' || lot.slot === 'last') slots.add(lot, lot.slot);
  }
  categories.extendToChildren();
}
