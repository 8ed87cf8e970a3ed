import { Injectable } from '@nestjs/common';
import { hash, randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Channel } from '#domain/channels';
import type { BidRequest } from '#formats/openrtb';
import { Config } from '#platform/config';

type Chain = NonNullable<NonNullable<BidRequest['source']>['schain']>;

/** Adds our node to a bid request's `source.schain`, and recognizes a request of ours that comes back in a loop. */
@Injectable()
export class SupplyChain {
  private readonly host: string;
  private readonly idPrefixes: LRUCache<string, string>;

  constructor({ publicUrl }: Config) {
    this.host = new URL(publicUrl).host;
    this.idPrefixes = new LRUCache({
      max: 10_000,
      memoMethod: (network) => hash('sha256', `${publicUrl} ${network}`, 'hex').slice(0, 10),
    });
  }

  /**
   * Returns an id whose prefix identifies this installation and network, so that the request is recognized even after
   * the seller's name has changed.
   */
  newRequestId(network: string): string {
    return `${this.idPrefixes.memo(network)}-${randomUUID()}`;
  }

  /** Returns the chain with our node at its end. Without a chain `before`, we are the first seller. */
  extend(channel: Channel, requestId: string, before: Chain = { complete: 1 }): Chain {
    const node = { ...this.identifySeller(channel.network, channel), rid: requestId, hp: 1 };
    return { ...before, ver: before.ver ?? '1.0', nodes: [...(before.nodes ?? []), node] };
  }

  /** Says whether this network has already sent out the request, judging by its id and its chain. */
  hasPassedThrough({ id, source }: BidRequest, network: string, channel?: Channel): boolean {
    const prefix = this.idPrefixes.memo(network);
    const { asi, sid } = this.identifySeller(network, channel);
    const nodes = source?.schain?.nodes ?? [];
    return (
      id.startsWith(prefix) ||
      nodes.some((node) => node.rid?.startsWith(prefix) || (node.asi?.toLowerCase() === asi && node.sid === sid))
    );
  }

  private identifySeller(network: string, channel?: Channel): { asi: string; sid: string } {
    const seller = channel?.settings.inventory.seller;
    return { asi: seller?.domain.toLowerCase() ?? this.host, sid: seller?.id ?? network };
  }
}
