import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { formatTime } from '#basics/units';
import { Database, type Transaction } from '#platform/database';
import { nextPageTokenSchema, Page, type PageQuery, type Principal } from '#platform/http';

export type Actor = Pick<Principal, 'keyId' | 'name'>;

export interface AuditedChange {
  action: `${'channel' | 'break'}.${'created' | 'updated' | 'deleted'}` | 'key.created' | 'key.revoked';
  /** Within the network. */
  resource: string;
  fields?: string[];
}

export const auditPageSchema = z.object({
  entries: z.array(
    z.object({
      time: z.string(),
      keyId: z.string().describe('"root" for the installation\'s admin key, "config" for the configuration file.'),
      keyName: z.string(),
      action: z.string().describe('Such as channel.updated, break.deleted or key.revoked.'),
      resource: z.string().describe('Such as channels/final/breaks/half-time.'),
      fields: z.array(z.string()).describe('The fields that an update changed. Values are never recorded.'),
    }),
  ),
  nextPageToken: nextPageTokenSchema,
});

/** The top-level fields that would be stored differently. */
export function findChangedFields(before: object, after: object): string[] {
  const stored = (value: object) => JSON.parse(JSON.stringify(value)) as Record<string, unknown>;
  const [old, fresh] = [stored(before), stored(after)];
  return Object.keys({ ...old, ...fresh }).filter((field) => !isDeepStrictEqual(old[field], fresh[field]));
}

export async function audit(tx: Transaction, network: string, actor: Actor, change: AuditedChange): Promise<void> {
  await tx.auditEntry.create({ data: { network, keyId: actor.keyId, keyName: actor.name, ...change } });
}

@Injectable()
export class AuditService {
  constructor(private readonly database: Database) {}

  async list(network: string, query: PageQuery & { resource?: string }): Promise<z.output<typeof auditPageSchema>> {
    const page = new Page(`audit ${network}`, query);
    const found = await this.database.auditEntry.findMany(page.byId('desc', { network, resource: query.resource }));
    const { rows, nextPageToken } = page.cut(found);
    const entries = rows.map(({ at, keyId, keyName, action, resource, fields }) => ({
      time: formatTime(at.getTime()),
      keyId,
      keyName,
      action,
      resource,
      fields: fields as string[],
    }));
    return { entries, nextPageToken };
  }
}
