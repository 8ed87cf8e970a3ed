import { Module } from '@nestjs/common';
import { RecountController } from './recount.controller';
import { RecountRepository } from './recount.repository';
import { RecountService } from './recount.service';

/**
 * Audits the reports. It counts the raw events afresh and lists where the rollups differ, without changing either. The
 * command `breakwater recount` calls its route.
 */
@Module({ controllers: [RecountController], providers: [RecountService, RecountRepository] })
export class RecountModule {}
