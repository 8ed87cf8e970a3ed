import { Injectable } from '@nestjs/common';
import { Database } from '#platform/database';
import type { ApiPart } from './operations';

/** Stores the description of each service's routes, so that any process of a cluster can describe the whole API. */
@Injectable()
export class ServiceRoutesRepository {
  constructor(private readonly database: Database) {}

  async save(services: string[], part: ApiPart): Promise<void> {
    await this.database.query(
      `INSERT INTO service_routes (service, routes) SELECT unnest($1::text[]), $2
       ON CONFLICT (service) DO UPDATE SET routes = excluded.routes`,
      [services, JSON.stringify(part)],
    );
  }

  async listExcept(services: string[]): Promise<ApiPart[]> {
    const rows = await this.database.serviceRoutes.findMany({
      where: { service: { notIn: services } },
      orderBy: { service: 'asc' },
    });
    return rows.map(({ routes }) => JSON.parse(routes) as ApiPart);
  }
}
