import { Module } from '@nestjs/common';
import { ApiDocsController } from './api-docs.controller';
import { RouteCatalogue } from './route-catalogue';

@Module({ controllers: [ApiDocsController], providers: [RouteCatalogue] })
export class ApiDocsModule {}
