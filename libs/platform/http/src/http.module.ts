import { Global, Module } from '@nestjs/common';
import { AddressLimiter } from './address-limiter';
import { AuthModule } from './auth/auth.module';
import { FastPath } from './fast-path';
import { Overload } from './overload';
import { Routes } from './routes';
import { SessionLimit } from './session-limit';

@Global()
@Module({
  imports: [AuthModule],
  providers: [AddressLimiter, FastPath, Overload, Routes, SessionLimit],
  exports: [AuthModule, FastPath, Overload, Routes, SessionLimit],
})
export class HttpModule {}
