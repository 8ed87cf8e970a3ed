import { Global, Module } from '@nestjs/common';
import { AddressLimit } from './address-limit';
import { FastPath } from './fast-path';
import { Overload } from './overload';
import { Routes } from './routes';
import { SessionLimit } from './session-limit';

@Global()
@Module({
  providers: [AddressLimit, FastPath, Overload, Routes, SessionLimit],
  exports: [FastPath, Overload, Routes, SessionLimit],
})
export class HttpModule {}
