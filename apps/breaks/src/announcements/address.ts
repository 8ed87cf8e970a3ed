import { Injectable, Param, type PipeTransform } from '@nestjs/common';
import { z } from 'zod';
import { type Channel, nameSchema, networkParamsSchema } from '#domain/channels';
import { Database } from '#platform/database';
import { ApiError, type Principal } from '#platform/http';
import { ChannelReader } from '#shared/read-models';

/** Each path of the ad break APIs has exactly one of the three names. */
export const channelAddressSchema = networkParamsSchema.extend({
  assetKey: nameSchema.optional(),
  customAssetKey: nameSchema.optional(),
  channelId: z
    .string()
    .regex(/^\d{1,9}$/, "must be a channel's id")
    .optional(),
});
type ChannelAddress = z.output<typeof channelAddressSchema>;

/** Wider than the ids that we accept for a notice, since a pod request may have named the break. */
export const adBreakIdParamSchema = z.string().trim().min(1).max(1_024);

export const breakAddressSchema = channelAddressSchema.extend({ adBreakId: adBreakIdParamSchema });

@Injectable()
export class ChannelFinder implements PipeTransform {
  constructor(
    private readonly database: Database,
    private readonly channels: ChannelReader,
  ) {}

  async transform({ network, assetKey, customAssetKey, channelId }: ChannelAddress): Promise<Channel> {
    if (assetKey !== undefined) return this.channels.named({ network, assetKey });
    if (customAssetKey !== undefined) return this.channels.named({ network, customAssetKey });
    const channel = await this.channels.byId(Number(channelId));
    if (channel?.network === network) return channel;
    throw new ApiError('NOT_FOUND', `Network ${network} has no channel with the id ${channelId}`);
  }

  /** For a request that names no network: the key's own, or for the admin key the only one that has this asset key. */
  async byAssetKeyAlone(assetKey: string, { network }: Principal): Promise<Channel> {
    if (network !== undefined) return this.channels.named({ network, assetKey });
    const [only, another] = await this.database.channel.findMany({ where: { assetKey, deletedAt: null }, take: 2 });
    if (!only) throw new ApiError('NOT_FOUND', `No network has a channel with the asset key ${assetKey}`);
    if (!another) return this.channels.named({ network: only.network, assetKey });
    const advice = 'send a key that belongs to the network you mean';
    throw new ApiError('FAILED_PRECONDITION', `Several networks have the asset key ${assetKey}; ${advice}`);
  }
}

/** The channel that a route's path names, in any of the three ways. */
export const AddressedChannel = (): ParameterDecorator => Param(ChannelFinder);
