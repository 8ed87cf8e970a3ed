import { Global, Module } from '@nestjs/common';
import { Routes } from './routes';

@Global()
@Module({ providers: [Routes], exports: [Routes] })
export class HttpModule {}
