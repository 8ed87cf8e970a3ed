import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { formatTime } from '#basics/units';
import type { Transaction } from '#platform/database';
import { Page, type Principal } from '#platform/http';
import { AuditRepository } from './audit.repository';
import type { AuditPage, AuditQuery } from './audit.schemas';

/** Whoever makes a change: the holder of a key, or the configuration file. */
export type Actor = Pick<Principal, 'keyId' | 'name'>;

export interface AuditedChange {
  action: `${'channel' | 'break'}.${'created' | 'updated' | 'deleted'}` | 'key.created' | 'key.revoked';
  /** The resource's path within its network, such as `channels/final`. */
  resource: string;
  /** The names of the fields that an update changed. */
  fields?: string[];
}

/** Returns the names of the top-level fields that would be stored differently as JSON. */
export function findChangedFields(before: object, after: object): string[] {
  const stored = (value: object) => JSON.parse(JSON.stringify(value)) as Record<string, unknown>;
  const [old, fresh] = [stored(before), stored(after)];
  return Object.keys({ ...old, ...fresh }).filter((field) => !isDeepStrictEqual(old[field], fresh[field]));
}

/** Records and lists the entries of the audit trail. */
@Injectable()
export class AuditService {
  constructor(private readonly repository: AuditRepository) {}

  /** Records a change in the transaction that makes it, so that neither is stored without the other. */
  record(tx: Transaction, network: string, actor: Actor, change: AuditedChange): Promise<void> {
    return this.repository.insert(tx, { network, keyId: actor.keyId, keyName: actor.name, ...change });
  }

  async list(network: string, query: AuditQuery): Promise<AuditPage> {
    const page = new Page(`audit ${network}`, query);
    const { rows, nextPageToken } = await this.repository.findPage(network, query.resource, page);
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
