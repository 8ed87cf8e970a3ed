import { z } from 'zod';
import { type ChannelSettings, channelSettingsSchema, sourceList } from './channel';
import { adServerSchema, bidderSchema } from './demand';

// The API never returns a secret. It returns a flag in its place, and sending that flag back keeps the secret, so a
// client can GET a channel, edit it and PUT it.

const headersSet = z
  .array(z.string())
  .optional()
  .describe('The names of the stored headers. Send the list back to keep those headers.');

export const channelInputSchema = channelSettingsSchema.extend({
  hmacKeySet: z.boolean().optional().describe('True if an `hmacKey` is stored. Send it back to keep that key.'),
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
  // Headers are kept only for the same origin, or pointing a source at another host would reveal its secrets.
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
