import { Module } from '@nestjs/common';
import { PodsModule } from '../pods/pods.module';
import { ViewersModule } from '../viewers/viewers.module';
import { ErasureEvents } from './erasure.events';
import { ErasureRepository } from './erasure.repository';
import { ErasureService } from './erasure.service';

/** Deletes a viewer's join point, given pods and media verifications when the viewer's data is erased. */
@Module({
  imports: [ViewersModule, PodsModule],
  controllers: [ErasureEvents],
  providers: [ErasureService, ErasureRepository],
})
export class ErasureModule {}
