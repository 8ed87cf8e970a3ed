import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { restoreMasked } from '#basics/text';
import type { Campaign as CampaignRow, Transaction } from '#platform/database';
import { ApiError, Page, type PageQuery } from '#platform/http';
import { CampaignReader } from '#shared/read-models';
import { type CampaignName, CampaignRepository } from './campaign.repository';
import {
  applyPatch,
  type CampaignBody,
  type CampaignPatch,
  type CampaignResource,
  toCampaignResource,
} from './campaigns.schemas';

const MAX_CAMPAIGNS = 1_000;

const notFound = ({ network, id }: CampaignName): ApiError =>
  new ApiError('NOT_FOUND', `Network ${network} has no campaign ${id}`);

/** Creates, changes and deletes campaigns, and presents each with its state and its spend. */
@Injectable()
export class CampaignsService {
  constructor(
    private readonly repository: CampaignRepository,
    private readonly reader: CampaignReader,
  ) {}

  async list(network: string, query: PageQuery): Promise<{ campaigns: CampaignResource[]; nextPageToken?: string }> {
    const page = new Page(`campaigns of ${network}`, query);
    const found = await this.repository.list(network, page.position, page.size + 1);
    const { rows, nextPageToken } = page.toResult(found.map((row) => ({ id: row.key, row })));
    return { campaigns: rows.map(({ row }) => toCampaignResource(row, Date.now())), nextPageToken };
  }

  async get(name: CampaignName): Promise<CampaignResource> {
    const row = await this.repository.find(name);
    if (!row) throw notFound(name);
    return toCampaignResource(row, Date.now());
  }

  create(network: string, body: CampaignBody): Promise<CampaignResource> {
    const id = body.id ?? randomUUID();
    return this.save({ network, id }, (stored) => {
      if (stored) throw new ApiError('ALREADY_EXISTS', `Network ${network} already has a campaign ${id}`);
      return body;
    });
  }

  put(name: CampaignName, body: CampaignBody): Promise<CampaignResource> {
    return this.save(name, () => body);
  }

  patch(name: CampaignName, patch: CampaignPatch): Promise<CampaignResource> {
    return this.save(name, (stored) => {
      if (!stored) throw notFound(name);
      return applyPatch(stored, patch);
    });
  }

  delete(name: CampaignName): Promise<void> {
    return this.change(name, async (transaction, stored) => {
      if (!stored) throw notFound(name);
      await this.repository.delete(transaction, stored.key);
    });
  }

  private async save(name: CampaignName, bodyFor: (stored?: CampaignRow) => CampaignBody): Promise<CampaignResource> {
    const row = await this.change(name, async (transaction, stored) => {
      const body = restoreMasked(bodyFor(stored), stored?.settings, (violations) => ApiError.invalid(violations));
      const { id = name.id, ...settings } = body;
      if (id !== name.id) throw ApiError.invalid([{ field: 'id', description: 'must be the id in the path' }]);
      if (stored) return this.repository.update(transaction, stored.key, settings);
      if ((await this.repository.count(transaction, name.network)) >= MAX_CAMPAIGNS) {
        throw new ApiError('FAILED_PRECONDITION', `A network may hold ${MAX_CAMPAIGNS} campaigns; delete some first`);
      }
      return this.repository.create(transaction, name, settings);
    });
    return toCampaignResource(row, Date.now());
  }

  /** Runs `work` on the stored campaign, if any, under the network's lock. It then drops this replica's cached copy. */
  private async change<Result>(
    name: CampaignName,
    work: (transaction: Transaction, stored?: CampaignRow) => Promise<Result>,
  ): Promise<Result> {
    const result = await this.repository.transaction(name.network, async (transaction) =>
      work(transaction, await this.repository.find(name, transaction)),
    );
    this.reader.forget(name.network);
    return result;
  }
}
