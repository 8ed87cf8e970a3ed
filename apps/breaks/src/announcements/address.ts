import { Injectable, Param, type PipeTransform } from '@nestjs/common';
import { z } from 'zod';
import { type Channel, nameSchema, networkParamsSchema } from '#domain/channels';
import { ApiError } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { adBreakIdParamSchema } from '../model/ad-break-resource';

/** A path names its channel in exactly one of three ways: by asset key, by custom asset key or by id. */
export const channelAddressSchema = networkParamsSchema.extend({
  assetKey: nameSchema.optional(),
  customAssetKey: nameSchema.optional(),
  channelId: z
    .string()
    .regex(/^\d{1,9}$/, "must be a channel's id")
    .optional(),
});
type ChannelParams = z.output<typeof channelAddressSchema>;

export const breakAddressSchema = channelAddressSchema.extend({ adBreakId: adBreakIdParamSchema });
type BreakParams = z.output<typeof breakAddressSchema>;

/** The break that a path names. Its channel has been found, but the break may not exist. */
export interface BreakAddress {
  channel: Channel;
  adBreakId: string;
}

async function findChannel(channels: ChannelReader, params: ChannelParams): Promise<Channel> {
  const { network, assetKey, customAssetKey, channelId } = params;
  if (assetKey !== undefined) return channels.named({ network, assetKey });
  if (customAssetKey !== undefined) return channels.named({ network, customAssetKey });
  const channel = await channels.byId(Number(channelId));
  if (channel?.network === network) return channel;
  throw new ApiError('NOT_FOUND', `Network ${network} has no channel with the id ${channelId}`);
}

@Injectable()
class ChannelPipe implements PipeTransform {
  constructor(private readonly channels: ChannelReader) {}

  transform(params: ChannelParams): Promise<Channel> {
    return findChannel(this.channels, params);
  }
}

@Injectable()
class BreakAddressPipe implements PipeTransform {
  constructor(private readonly channels: ChannelReader) {}

  async transform(params: BreakParams): Promise<BreakAddress> {
    return { channel: await findChannel(this.channels, params), adBreakId: params.adBreakId };
  }
}

/** Gives a handler the `Channel` that its path names, or answers 404. */
export const AddressedChannel = (): ParameterDecorator => Param(ChannelPipe);

/** Gives a handler the `BreakAddress` that its path names, or answers 404 if there is no such channel. */
export const AddressedBreak = (): ParameterDecorator => Param(BreakAddressPipe);
