import { Global, Module } from '@nestjs/common';
import { Overload } from './overload';
import { Routes } from './routes';

@Global()
@Module({ providers: [Overload, Routes], exports: [Overload, Routes] })
export class HttpModule {}
