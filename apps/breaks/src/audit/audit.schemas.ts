import { z } from 'zod';
import { nextPageTokenSchema, pageQuerySchema } from '#platform/http';

export const auditQuerySchema = pageQuerySchema.extend({
  resource: z.string().trim().max(400).optional().describe('List only the changes to this resource.'),
});
export type AuditQuery = z.output<typeof auditQuerySchema>;

export const auditPageSchema = z.object({
  entries: z.array(
    z.object({
      time: z.string(),
      keyId: z
        .string()
        .describe(
          'The key that made the change. It is "root" for the installation\'s admin key, and "config" for the configuration file.',
        ),
      keyName: z.string(),
      action: z.string().describe('What was done, such as channel.updated, break.deleted or key.revoked.'),
      resource: z.string().describe('What was changed, such as channels/final/breaks/half-time.'),
      fields: z.array(z.string()).describe('The fields that an update changed. Values are never recorded.'),
    }),
  ),
  nextPageToken: nextPageTokenSchema,
});
export type AuditPage = z.output<typeof auditPageSchema>;
