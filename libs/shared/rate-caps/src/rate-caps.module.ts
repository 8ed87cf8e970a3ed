import { Module } from '@nestjs/common';
import { RateCapRepository } from './rate-cap.repository';

/**
 * Enforces rate caps: the `maxQps` of an ad server or bidder. Decisioning and the exchange both call sources, so they
 * share the caps through this module.
 */
@Module({ providers: [RateCapRepository], exports: [RateCapRepository] })
export class RateCapsModule {}
