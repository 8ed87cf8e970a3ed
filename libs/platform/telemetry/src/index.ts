export { Health } from './health';
export { logger, setLogLevel } from './logger';
export { boundedLabel, counter, gauge, histogram, onScrape, registry } from './metrics';
export { scrape } from './scrape';
export { TelemetryModule } from './telemetry.module';
export { startTracing, type Tracer, tracer } from './tracing/tracer';
