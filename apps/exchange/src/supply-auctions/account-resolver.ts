import { Injectable } from '@nestjs/common';
import { ApiError, assertNetwork, type Principal } from '#platform/http';
import { CampaignReader, ChannelReader, FreshCache } from '#shared/read-models';
import type { Account } from './supply-auction';
import type { AccountQuery } from './supply-auctions.schemas';

/** Works out which network and channel a bid request is for, from its key and its query. */
@Injectable()
export class AccountResolver {
  /** The networks that an asset key could mean. The empty key is used for a request that names no channel. */
  private readonly networksByAssetKey = new FreshCache({ max: 1_000, maxAgeMs: 500 }, (assetKey: string) =>
    this.findNetworks(assetKey),
  );

  constructor(
    private readonly channels: ChannelReader,
    private readonly campaigns: CampaignReader,
  ) {}

  /** Returns undefined if the installation's admin key names no network, and no network has a campaign to bid with. */
  async resolve(principal: Principal, query: AccountQuery): Promise<Account | undefined> {
    const network = query.network ?? principal.network ?? (await this.findOnlyNetwork(query.assetKey));
    if (!network) return undefined;
    assertNetwork(principal, network);
    const assetKey = query.assetKey ?? principal.assetKey;
    if (principal.role === 'supply' && assetKey !== principal.assetKey) {
      throw new ApiError('PERMISSION_DENIED', 'A supply key reaches only the channel that it was made for');
    }
    const channel = assetKey === undefined ? undefined : await this.channels.named({ network, assetKey });
    return { network, keyId: principal.keyId, channel };
  }

  private async findOnlyNetwork(assetKey = ''): Promise<string | undefined> {
    const [only, another] = (await this.networksByAssetKey.get(assetKey)) ?? [];
    if (assetKey && !only) throw new ApiError('NOT_FOUND', `No network has a channel with the asset key ${assetKey}`);
    if (!another) return only;
    throw ApiError.invalid([
      { field: 'network', description: `is needed in the query: it could be ${only} or ${another}` },
    ]);
  }

  private async findNetworks(assetKey: string): Promise<string[] | undefined> {
    const networks = assetKey
      ? (await this.channels.list()).filter((channel) => channel.assetKey === assetKey).map(({ network }) => network)
      : await this.campaigns.networksInUse();
    return networks.length > 0 ? networks : undefined;
  }
}
