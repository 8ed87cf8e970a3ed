import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { formatTime } from '#basics/units';
import { nameSchema } from '#domain/channels';
import { type ApiKey, Database } from '#platform/database';
import { ApiError, hashKey, mintKey, Page, type PageQuery, type Principal, type Role, ROLES } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { type Actor, audit } from '../audit/audit.service';

const MAX_LIVE_KEYS = 1_000;

export const keyInputSchema = z
  .strictObject({
    name: z
      .string()
      .trim()
      .regex(/^\P{Cc}{0,200}$/u, 'must be one line of at most 200 characters')
      .optional()
      .describe('Who or what holds the key. Shown in the audit trail.'),
    role: z.string().trim().toLowerCase().pipe(z.enum(ROLES)),
    assetKey: nameSchema
      .optional()
      .describe("For a supply key: the channel whose bidders the partner's requests reach."),
  })
  .refine(({ role, assetKey }) => role === 'supply' || assetKey === undefined, {
    path: ['assetKey'],
    error: 'is only for supply keys; other keys reach every channel of their network',
  });
export type KeyInput = z.output<typeof keyInputSchema>;

export const keySchema = z.object({
  id: z.string(),
  network: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  assetKey: z.string().optional(),
  createTime: z.string(),
});

const keyView = ({ id, network, name, role, assetKey, createdAt }: ApiKey): z.output<typeof keySchema> => ({
  id,
  network,
  name,
  role: role as Role,
  assetKey: assetKey ?? undefined,
  createTime: formatTime(createdAt.getTime()),
});

@Injectable()
export class KeysService {
  constructor(
    private readonly database: Database,
    private readonly channels: ChannelReader,
  ) {}

  async create(network: string, { name, role, assetKey }: KeyInput, actor: Actor) {
    if (assetKey !== undefined) await this.channels.named({ network, assetKey });
    const key = mintKey();
    const id = `key_${randomBytes(8).toString('hex')}`;
    const row = await this.database.transaction(async (tx) => {
      if ((await tx.apiKey.count({ where: { network, revokedAt: null } })) >= MAX_LIVE_KEYS) {
        throw new ApiError('FAILED_PRECONDITION', `A network may have at most ${MAX_LIVE_KEYS} keys; revoke one first`);
      }
      await audit(tx, network, actor, { action: 'key.created', resource: `keys/${id}` });
      return tx.apiKey.create({
        data: { id, network, name: name || `${role} key`, role, assetKey, hash: hashKey(key) },
      });
    });
    return { ...keyView(row), key };
  }

  async list(network: string, query: PageQuery) {
    const page = new Page(`keys ${network}`, query);
    const found = await this.database.apiKey.findMany({
      where: { network, revokedAt: null, serial: { gt: page.position } },
      orderBy: { serial: 'asc' },
      take: page.size + 1,
    });
    const { rows, nextPageToken } = page.cut(found.map((row) => ({ id: row.serial, row })));
    return { keys: rows.map(({ row }) => keyView(row)), nextPageToken };
  }

  revoke(network: string, id: string, actor: Actor): Promise<void> {
    return this.database.transaction(async (tx) => {
      const where = { id, network, revokedAt: null };
      const { count } = await tx.apiKey.updateMany({ where, data: { revokedAt: new Date() } });
      // The id is not quoted, in case someone has put the secret in its place.
      if (count === 0) throw new ApiError('NOT_FOUND', `Network ${network} has no key with this id`);
      await audit(tx, network, actor, { action: 'key.revoked', resource: `keys/${id}` });
    });
  }

  /** A network exists once it has a channel or a key. */
  async networksOf({ network }: Principal): Promise<{ network: string; channels: number }[]> {
    return this.database.query(
      `SELECT network, sum(channels)::int AS channels FROM (
         SELECT network, 1 AS channels FROM channels WHERE deleted_at IS NULL
         UNION ALL SELECT network, 0 FROM api_keys WHERE revoked_at IS NULL
       ) AS known WHERE network = coalesce($1, network) GROUP BY network ORDER BY network`,
      [network ?? null],
    );
  }
}
