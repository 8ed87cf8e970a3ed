import { Module } from '@nestjs/common';
import { ApiDocsController } from './api-docs.controller';
import { RouteCatalogue } from './route-catalogue';
import { ServiceRoutesRepository } from './service-routes.repository';

/** Documents the API from the `RouteSpec` of each route. Every process imports it, so any of them can serve `/docs`. */
@Module({ controllers: [ApiDocsController], providers: [RouteCatalogue, ServiceRoutesRepository] })
export class ApiDocsModule {}
