import { Global, Module } from '@nestjs/common';
import { AddressLimiter } from './address-limiter';
import { AuthModule } from './auth/auth.module';
import { FastPath } from './fast-path';
import { Overload } from './overload';
import { Routes } from './routes';
import { SessionLimit } from './session-limit';

/**
 * Enforces what each route declares in its `RouteSpec`: the access rule, validation, rate limits and load shedding. It
 * also offers raw routes and the fast path for the requests that every viewer makes.
 */
@Global()
@Module({
  imports: [AuthModule],
  providers: [AddressLimiter, FastPath, Overload, Routes, SessionLimit],
  exports: [AuthModule, FastPath, Overload, Routes, SessionLimit],
})
export class HttpModule {}
