import type { Channel } from '#domain/channels';

export type PartnerSide = 'bidder' | 'supply';

/**
 * Identifies a bidder or a supply partner in the counts, as `network/side/assetKey/id`. None of the parts can hold a
 * slash.
 */
export type PartnerKey = `${string}/${PartnerSide}/${string}/${string}`;

export const bidderKey = ({ network, assetKey }: Pick<Channel, 'network' | 'assetKey'>, bidderId: string): PartnerKey =>
  `${network}/bidder/${assetKey}/${bidderId}`;

export const supplyPartnerKey = (network: string, keyId: string, assetKey = ''): PartnerKey =>
  `${network}/supply/${assetKey}/${keyId}`;

/** Sums that have yet to be stored, by partner and by a name such as `wins` or `refused:below_floor`. */
export class PartnerCounts {
  private readonly sums = new Map<PartnerKey, Map<string, number>>();

  add(partner: PartnerKey, name: string, amount = 1): void {
    let byName = this.sums.get(partner);
    if (!byName) this.sums.set(partner, (byName = new Map<string, number>()));
    byName.set(name, (byName.get(name) ?? 0) + amount);
  }

  toRows(): { key: PartnerKey; name: string; value: number }[] {
    return [...this.sums].flatMap(([key, byName]) => [...byName].map(([name, value]) => ({ key, name, value })));
  }
}
