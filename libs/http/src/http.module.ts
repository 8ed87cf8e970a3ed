import { Global, Module } from '@nestjs/common';
import { AddressLimit } from './address-limit';
import { ExpressLane } from './express-lane';
import { Overload } from './overload';
import { Routes } from './routes';

@Global()
@Module({ providers: [AddressLimit, ExpressLane, Overload, Routes], exports: [ExpressLane, Overload, Routes] })
export class HttpModule {}
