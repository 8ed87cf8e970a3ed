import { Module } from '@nestjs/common';
import { DashController } from './dash.controller';

/** DASH output is not supported. Its routes exist so that a player is told that, rather than given a 404. */
@Module({ controllers: [DashController] })
export class DashModule {}
