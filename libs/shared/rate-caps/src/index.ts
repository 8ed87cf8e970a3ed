export { BURST_SECONDS, type CappedSource, RateCapRepository } from './rate-cap.repository';
export { RateCapsModule } from './rate-caps.module';
