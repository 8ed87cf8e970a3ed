import { Global, Module } from '@nestjs/common';
import { AddressLimiter } from './address-limiter';
import { AuthModule } from './auth/auth.module';
import { FastPath } from './fast-path';
import { LoadShedder } from './load-shedder';
import { RouteRegistry } from './route-registry';
import { SessionLimiter } from './session-limiter';

/**
 * Enforces what each route declares in its `RouteSpec`: the access rule, validation, rate limits and load shedding. It
 * also offers raw routes and the fast path for the requests that every viewer makes.
 */
@Global()
@Module({
  imports: [AuthModule],
  providers: [AddressLimiter, FastPath, LoadShedder, RouteRegistry, SessionLimiter],
  exports: [AuthModule, FastPath, LoadShedder, RouteRegistry, SessionLimiter],
})
export class HttpModule {}
