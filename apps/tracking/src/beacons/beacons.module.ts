import { Module } from '@nestjs/common';
import { BeaconSigningModule } from '#shared/beacon-signing';
import { GivenAdsModule } from '../given-ads/given-ads.module';
import { RefusalsModule } from '../refusals/refusals.module';
import { BeaconsController } from './beacons.controller';
import { BeaconsService } from './beacons.service';

/**
 * Receives players' beacons. It checks each one's signature, publishes it as `beacon.received`, and redirects a click
 * to its landing page. Removing repeats and counting are left to `CountingModule`.
 */
@Module({
  imports: [BeaconSigningModule, GivenAdsModule, RefusalsModule],
  controllers: [BeaconsController],
  providers: [BeaconsService],
})
export class BeaconsModule {}
