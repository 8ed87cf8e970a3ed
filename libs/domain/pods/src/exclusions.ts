import type { CandidateGroup, Exclusion } from './candidate-group';
import type { Rules } from './rules';
import type { LossReason } from './types';

/** The exclusions of one kind, such as those of advertisers, by name. */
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

  /** Gives each ad in an IAB parent category the exclusions of its children too, so that siblings do not clash. */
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

/**
 * Fills in each group's `exclusions`, so that all separation rules become one: no two groups of a pod share an
 * exclusion.
 */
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
