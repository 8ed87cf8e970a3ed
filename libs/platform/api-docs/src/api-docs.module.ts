import { Module } from '@nestjs/common';
import { ApiDocsController } from './api-docs.controller';
import { RouteCatalogue } from './route-catalogue';
import { ServiceRoutesRepository } from './service-routes.repository';

@Module({ controllers: [ApiDocsController], providers: [RouteCatalogue, ServiceRoutesRepository] })
export class ApiDocsModule {}
