import { z } from 'zod';

/** A network code, an asset key, or the id of something that an operator names. */
export const nameSchema = z
  .string()
  .trim()
  .regex(/^[\w-][\w.~-]{0,127}$/, 'must be 1 to 128 letters, digits, hyphens, underscores, dots or tildes');

export const networkParamsSchema = z.object({ network: nameSchema });
export const channelParamsSchema = networkParamsSchema.extend({ assetKey: nameSchema });
export const breakPathSchema = channelParamsSchema.extend({ adBreakId: z.string().trim().min(1).max(256) });
export type ChannelName = z.output<typeof channelParamsSchema>;

/** A URL may hold macros such as `[CACHEBUSTING]`, so it is kept as written and not normalized. */
export const httpUrlSchema = z
  .string()
  .trim()
  .max(8_192)
  .refine((url) => /^https?:\/\//i.test(url) && URL.canParse(url), {
    error: 'must be an http or https URL',
    abort: true,
  })
  .refine((url) => !new URL(url).username && !new URL(url).password, 'must hold no credentials; put them in headers')
  .refine(
    (url) => !new URL(url).host.includes('${'),
    'must have no macro in its host, which a viewer could then choose',
  );

const TRANSPORT_HEADERS = /^(host|connection|content-length|transfer-encoding|keep-alive|upgrade|expect)$/i;

export const headersSchema = z
  .record(
    z.string().regex(/^[\w!#$%&'*+.^`|~-]{1,64}$/),
    z
      .string()
      .trim()
      .regex(/^[ -~]{0,4096}$/, 'must be printable ASCII, at most 4096 characters'),
  )
  .refine((headers) => Object.keys(headers).length <= 20, 'may hold at most 20 headers')
  .refine(
    (headers) => !Object.keys(headers).some((name) => TRANSPORT_HEADERS.test(name)),
    'may not set a header that belongs to the connection',
  );
