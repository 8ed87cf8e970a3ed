import type { CandidateGroup, Exclusion } from './candidate-group';
import type { Rules } from './rules';
import type { LossReason } from './types';

/** The claims of one kind, by name. */
class ExclusionIndex {
  private exclusions: Map<string, Exclusion> | undefined;

  constructor(private readonly reason: LossReason) {}

  add(group: CandidateGroup, name: string | undefined): void {
    if (!name) return;
    this.exclusions ??= new Map();
    const known = this.exclusions.get(name);
    if (known) return join(group, known);
    const exclusion = { reason: this.reason, sharedBy: [group], holder: undefined };
    this.exclusions.set(name, exclusion);
    group.exclusions.push(exclusion);
  }

  addIgnoringCase(group: CandidateGroup, names: readonly string[] | undefined): void {
    if (names) for (const name of names) this.add(group, name.trim().toLowerCase());
  }

  /** An ad in an IAB parent category also claims each of its children, so siblings stay free of each other. */
  extendToChildren(): void {
    this.exclusions?.forEach((child, code, exclusions) => {
      const dash = code.indexOf('-');
      const parent = dash > 0 && code.startsWith('iab') && exclusions.get(code.slice(0, dash));
      if (parent) for (const group of parent.sharedBy) join(group, child);
    });
  }
}

function join(group: CandidateGroup, exclusion: Exclusion): void {
  if (group.exclusions.includes(exclusion)) return;
  exclusion.sharedBy.push(group);
  group.exclusions.push(exclusion);
}

/** Turns every rule that keeps two ads apart into one: lots of a pod share no claim. */
export function assignExclusions(groups: readonly CandidateGroup[], rules: Rules): void {
  const creatives = new ExclusionIndex('repeated_creative');
  const exclusiveGroups = new ExclusionIndex('exclusive_group');
  const advertisers = new ExclusionIndex('advertiser_clash');
  const categories = new ExclusionIndex('category_clash');
  const slots = new ExclusionIndex('slot_taken');
  for (const group of groups) {
    for (const ad of group.ads) {
      creatives.add(group, ad.creativeKey);
      exclusiveGroups.add(group, ad.exclusiveGroup);
      if (rules.separateAdvertisers) advertisers.addIgnoringCase(group, ad.advertisers);
      if (rules.separateCategories) categories.addIgnoringCase(group, ad.categories);
    }
    if (group.slot === 'first' || group.slot === 'last') slots.add(group, group.slot);
  }
  categories.extendToChildren();
}
