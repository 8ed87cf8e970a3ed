import { Injectable } from '@nestjs/common';
import { type Campaign as CampaignRow, Database, type Transaction } from '#platform/database';
import { ReservationRepository } from '#shared/reservations';
import type { CampaignBody } from './campaigns.schemas';

export interface CampaignName {
  network: string;
  id: string;
}

type Settings = Omit<CampaignBody, 'id'>;

/** Reads and writes campaigns for their API. Deciding reads them through the cached `CampaignReader`. */
@Injectable()
export class CampaignRepository {
  constructor(
    private readonly database: Database,
    private readonly reservations: ReservationRepository,
  ) {}

  /** Lists a network's campaigns oldest first, starting after the one with the key `afterKey`. */
  list(network: string, afterKey: number | undefined, take: number): Promise<CampaignRow[]> {
    return this.database.campaign.findMany({
      where: { network, key: { gt: afterKey } },
      orderBy: { key: 'asc' },
      take,
    });
  }

  async find(name: CampaignName, client: Database | Transaction = this.database): Promise<CampaignRow | undefined> {
    return (await client.campaign.findUnique({ where: { network_id: name } })) ?? undefined;
  }

  /**
   * Runs `work` under a lock on the network's campaigns, so that no edit is lost and their number stays in its limit.
   */
  transaction<Result>(network: string, work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (transaction) => {
      await transaction.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))::text', [
        `campaigns of ${network}`,
      ]);
      return work(transaction);
    });
  }

  count(transaction: Transaction, network: string): Promise<number> {
    return transaction.campaign.count({ where: { network } });
  }

  create(transaction: Transaction, name: CampaignName, settings: Settings): Promise<CampaignRow> {
    return transaction.campaign.create({ data: { ...name, settings } });
  }

  update(transaction: Transaction, key: number, settings: Settings): Promise<CampaignRow> {
    const data = { settings, revision: { increment: 1 }, updatedAt: new Date() };
    return transaction.campaign.update({ where: { key }, data });
  }

  async delete(transaction: Transaction, key: number): Promise<void> {
    await transaction.campaign.delete({ where: { key } });
    await this.reservations.deleteForCampaign(transaction, key);
  }
}
