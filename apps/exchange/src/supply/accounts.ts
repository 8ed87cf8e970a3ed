import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Principal } from '#auth';
import { nameSchema } from '#channels';
import { ApiError, assertNetwork } from '#http';
import { CampaignReader, ChannelReader, FreshCache } from '#readers';
import type { Account } from './market';

export const accountQuerySchema = z.object({
  network: nameSchema.optional().describe("For the installation's admin key, when there are several networks."),
  assetKey: nameSchema.optional().describe('For an admin key: the channel whose bidders may bid.'),
});
export type AccountQuery = z.output<typeof accountQuerySchema>;

/** Works out whom a request is for, from its key. */
@Injectable()
export class Accounts {
  private readonly only = new FreshCache({ max: 1, maxAgeMs: 500 }, () => this.findOnlyNetwork());

  constructor(
    private readonly channels: ChannelReader,
    private readonly campaigns: CampaignReader,
  ) {}

  async of(principal: Principal, query: AccountQuery): Promise<Account> {
    const network = query.network ?? principal.network ?? (await this.only.get(0))?.network;
    if (!network) {
      throw ApiError.invalid([{ field: 'network', description: 'is needed in the query, as this key is not of one' }]);
    }
    assertNetwork(principal, network);
    const assetKey = query.assetKey ?? principal.assetKey;
    if (principal.role === 'supply' && assetKey !== principal.assetKey) {
      throw new ApiError('PERMISSION_DENIED', 'A supply key reaches only the channel that it was made for');
    }
    const channel = assetKey === undefined ? undefined : await this.channels.named({ network, assetKey });
    return { network, keyId: principal.keyId, channel };
  }

  private async findOnlyNetwork(): Promise<{ network?: string } | undefined> {
    const [channels, withCampaigns] = await Promise.all([this.channels.list(), this.campaigns.networksInUse()]);
    const networks = new Set([...channels.map(({ network }) => network), ...withCampaigns]);
    return networks.size === 1 ? { network: [...networks][0] } : undefined;
  }
}
