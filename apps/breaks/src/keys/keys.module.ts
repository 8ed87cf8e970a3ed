import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { AuditModule } from '../audit/audit.module';
import { ApiKeyRepository } from './api-key.repository';
import { KeysController } from './keys.controller';
import { KeysService } from './keys.service';

/**
 * Creates, lists and revokes a network's API keys, and tells a caller what its own key can reach. It does not check the
 * key of a request: `#platform/http` does that in every service.
 */
@Module({
  imports: [AuditModule, ReadModelsModule],
  controllers: [KeysController],
  providers: [ApiKeyRepository, KeysService],
  exports: [KeysService],
})
export class KeysModule {}
