export { Health } from './health';
export { logger, setLogLevel } from './logger';
export { boundedLabel, counter, gauge, histogram, onScrape, registry } from './metrics';
export { scrape } from './scrape';
export { TelemetryModule } from './telemetry.module';
export { startTracing, tracer } from './tracing/start-tracing';
export type { Tracer } from './tracing/tracer';
