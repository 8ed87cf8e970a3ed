import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Config } from '#platform/config';
import { RouteRegistry } from '#platform/http';
import { mergeParts } from './document';
import { type ApiPart, describeRoutes } from './operations';
import { ServiceRoutesRepository } from './service-routes.repository';

/**
 * Describes every route of the installation. A process knows only its own routes, so in a cluster each one stores them
 * when it starts.
 */
@Injectable()
export class RouteCatalogue implements OnApplicationBootstrap {
  private described?: ApiPart;

  constructor(
    private readonly config: Config,
    private readonly repository: ServiceRoutesRepository,
    private readonly routes: RouteRegistry,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    if (this.config.kafka) await this.repository.save(this.config.services, this.describeOwn());
  }

  async describeAll(): Promise<ApiPart> {
    if (!this.config.kafka) return this.describeOwn();
    return mergeParts([...(await this.repository.listExcept(this.config.services)), this.describeOwn()]);
  }

  private describeOwn(): ApiPart {
    return (this.described ??= describeRoutes(this.routes.declared));
  }
}
