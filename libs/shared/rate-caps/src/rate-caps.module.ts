import { Module } from '@nestjs/common';
import { RateCapRepository } from './rate-cap.repository';

@Module({ providers: [RateCapRepository], exports: [RateCapRepository] })
export class RateCapsModule {}
