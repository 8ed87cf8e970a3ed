import { z } from 'zod';
import { formatTime } from '#basics/units';
import { channelInputSchema, channelSettingsSchema, withoutSecrets } from '#domain/channels';
import type { Channel as ChannelRow } from '#platform/database';

const outputOnly = {
  name: z.string(),
  id: z
    .int()
    .describe("The channel's id, which is never reused. The Ad Manager API calls it the live stream event id."),
  network: z.string(),
  assetKey: z.string(),
  revision: z.int(),
  createTime: z.string(),
  updateTime: z.string(),
};

export const channelResourceSchema = z.object({ ...outputOnly, ...channelInputSchema.shape });
export type ChannelResource = z.output<typeof channelResourceSchema>;

function withoutOutputOnly(body: unknown): unknown {
  if (typeof body !== 'object' || body === null || Array.isArray(body)) return body;
  return Object.fromEntries(Object.entries(body).filter(([field]) => !Object.hasOwn(outputOnly, field)));
}

/** The body of a PUT. Output-only fields are dropped, so a channel that was read can be sent back as it is. */
export const channelBodySchema = z.preprocess(withoutOutputOnly, channelInputSchema);

/** Returns a channel as the API shows it, without its secrets. */
export function toChannelResource(row: ChannelRow): ChannelResource {
  const { id, network, assetKey, revision } = row;
  return {
    name: `networks/${network}/channels/${assetKey}`,
    id,
    network,
    assetKey,
    revision,
    createTime: formatTime(row.createdAt.getTime()),
    updateTime: formatTime(row.updatedAt.getTime()),
    ...withoutSecrets(channelSettingsSchema.parse(row.settings)),
  };
}
