import { z } from 'zod';
import { formatTime } from '#basics/units';
import { nameSchema } from '#domain/channels';
import type { ApiKey } from '#platform/database';
import { type Role, ROLES } from '#platform/http';

export const keyInputSchema = z
  .strictObject({
    name: z
      .string()
      .trim()
      .regex(/^\P{Cc}{0,200}$/u, 'must be one line of at most 200 characters')
      .optional()
      .describe('Who or what holds the key. The audit trail shows this name.'),
    role: z.string().trim().toLowerCase().pipe(z.enum(ROLES)),
    assetKey: nameSchema
      .optional()
      .describe("For a supply key, this is the channel whose bidders the partner's requests reach."),
  })
  .refine(({ role, assetKey }) => role === 'supply' || assetKey === undefined, {
    path: ['assetKey'],
    error: 'is only for supply keys; other keys reach every channel of their network',
  });
export type KeyInput = z.output<typeof keyInputSchema>;

export const keyResourceSchema = z.object({
  id: z.string(),
  network: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  assetKey: z.string().optional(),
  createTime: z.string(),
});

export const toKeyResource = ({
  id,
  network,
  name,
  role,
  assetKey,
  createdAt,
}: ApiKey): z.output<typeof keyResourceSchema> => ({
  id,
  network,
  name,
  role: role as Role,
  assetKey: assetKey ?? undefined,
  createTime: formatTime(createdAt.getTime()),
});

export const callerSchema = z.object({
  keyId: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  network: z
    .string()
    .optional()
    .describe("The key's network. It is absent for the installation's admin key, which reaches every network."),
  assetKey: z.string().optional(),
});

export const networkSummarySchema = z.object({ network: z.string(), channels: z.int() });
export type NetworkSummary = z.output<typeof networkSummarySchema>;
