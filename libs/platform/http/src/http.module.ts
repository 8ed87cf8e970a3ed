import { Global, Module } from '@nestjs/common';
import { AddressLimit } from './address-limit';
import { ExpressLane } from './express-lane';
import { Overload } from './overload';
import { Routes } from './routes';
import { SessionLimit } from './session-limit';

@Global()
@Module({
  providers: [AddressLimit, ExpressLane, Overload, Routes, SessionLimit],
  exports: [ExpressLane, Overload, Routes, SessionLimit],
})
export class HttpModule {}
