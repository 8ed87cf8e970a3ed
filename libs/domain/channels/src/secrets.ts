import { z } from 'zod';
import { type ChannelSettings, channelSettingsSchema, sourceList } from './channel';
import { adServerSchema, bidderSchema } from './demand';

// A secret is never read back. A marker stands in its place, and sending the marker back keeps the secret, so that
// a channel can be read, edited and PUT.

const headersSet = z
  .array(z.string())
  .optional()
  .describe('The names of the stored headers; send it back to keep them.');

export const channelInputSchema = channelSettingsSchema.extend({
  hmacKeySet: z.boolean().optional().describe('A key is stored; send it back to keep that key.'),
  adServers: sourceList(adServerSchema.extend({ headersSet })),
  bidders: sourceList(bidderSchema.extend({ headersSet })),
});
export type ChannelInput = z.output<typeof channelInputSchema>;

interface Source {
  id: string;
  url: string;
  headers?: Record<string, string>;
}

const hideHeaders = <S extends Source>({ headers, ...source }: S) => ({
  ...source,
  headersSet: headers && Object.keys(headers),
});

export function withoutSecrets({ hmacKey, adServers, bidders, ...settings }: ChannelSettings): ChannelInput {
  return {
    ...settings,
    hmacKeySet: hmacKey !== undefined,
    adServers: adServers.map(hideHeaders),
    bidders: bidders.map(hideHeaders),
  };
}

function keepHeaders<S extends Source & { headersSet?: string[] }>(
  { headersSet = [], ...source }: S,
  stored: Source[] = [],
) {
  // Only for the same origin: otherwise pointing a source elsewhere would be a way to read its secrets.
  const before = stored.find(({ id, url }) => id === source.id && new URL(url).origin === new URL(source.url).origin);
  const kept = Object.entries(before?.headers ?? {}).filter(([name]) => headersSet.includes(name));
  return kept.length > 0 ? { ...source, headers: { ...Object.fromEntries(kept), ...source.headers } } : source;
}

export function keepSecrets({ hmacKeySet, ...input }: ChannelInput, stored?: ChannelSettings): ChannelSettings {
  return {
    ...input,
    hmacKey: input.hmacKey ?? (hmacKeySet ? stored?.hmacKey : undefined),
    adServers: input.adServers.map((source) => keepHeaders(source, stored?.adServers)),
    bidders: input.bidders.map((source) => keepHeaders(source, stored?.bidders)),
  };
}
