import { Module } from '@nestjs/common';
import { Bundle } from './bundle';
import { ConsoleController } from './console.controller';

@Module({ controllers: [ConsoleController], providers: [Bundle] })
export class ConsoleModule {}
