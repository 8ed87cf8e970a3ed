import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Config } from '#platform/config';
import { Database } from '#platform/database';
import { Routes } from '#platform/http';
import { mergeParts } from './document';
import { type ApiPart, describeRoutes } from './operations';

/** Every route of the installation. A process knows only its own, so in a cluster each records them as it starts. */
@Injectable()
export class RouteCatalogue implements OnApplicationBootstrap {
  private described?: ApiPart;

  constructor(
    private readonly config: Config,
    private readonly database: Database,
    private readonly routes: Routes,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    if (!this.config.kafka) return;
    await this.database.query(
      `INSERT INTO service_routes (service, routes) SELECT unnest($1::text[]), $2
       ON CONFLICT (service) DO UPDATE SET routes = excluded.routes`,
      [this.config.services, JSON.stringify(this.describeOwn())],
    );
  }

  async describeAll(): Promise<ApiPart> {
    if (!this.config.kafka) return this.describeOwn();
    const others = await this.database.serviceRoutes.findMany({
      where: { service: { notIn: this.config.services } },
      orderBy: { service: 'asc' },
    });
    return mergeParts([...others.map(({ routes }) => JSON.parse(routes) as ApiPart), this.describeOwn()]);
  }

  private describeOwn(): ApiPart {
    return (this.described ??= describeRoutes(this.routes.declared));
  }
}
