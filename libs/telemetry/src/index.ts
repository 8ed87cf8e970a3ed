export { Health, type HealthReport } from './health';
export { logger, setLogLevel, type Logger } from './logger';
export { counter, gauge, histogram, registry } from './metrics';
export { TelemetryModule } from './telemetry.module';
