import type { Type } from '@nestjs/common';
import { setFlagsFromString } from 'node:v8';
import { collectDefaultMetrics } from 'prom-client';
import { readSettings, SettingsError } from '#platform/config';
import { logger, registry } from '#platform/telemetry';
import { describeStartFailure, startHost } from './start-host';

const STOP_TIMEOUT_MS = 25_000;
/**
 * A second signal within this time is a duplicate: a terminal sends Ctrl-C to npm and to us, and npm forwards its copy.
 */
const DUPLICATE_SIGNAL_MS = 1_000;

const log = logger('host');

function stopOnSignal(started: Promise<{ stop(): Promise<void> }>): void {
  let signalledAt: number | undefined;
  const onSignal = (signal: string): void => {
    if (signalledAt !== undefined) {
      if (Date.now() - signalledAt > DUPLICATE_SIGNAL_MS) process.exit(1);
      return;
    }
    signalledAt = Date.now();
    log.info({ signal }, 'stopping');
    const fail = (err: unknown): never => {
      log.error({ err }, 'could not stop cleanly');
      process.exit(1);
    };
    setTimeout(() => fail(new Error(`still busy after ${STOP_TIMEOUT_MS} ms`)), STOP_TIMEOUT_MS);
    started.then((running) => running.stop()).then(() => process.exit(0), fail);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, onSignal);
}

/** Calls `start`, and stops what it started at SIGINT, SIGTERM or SIGHUP. If `start` fails, prints why and exits. */
export async function runUntilSignal(start: () => Promise<{ stop(): Promise<void> }>): Promise<void> {
  // By default an unhandled rejection ends the process, which must not happen during a live event.
  process.on('unhandledRejection', (err) => log.error({ err }, 'unhandled rejection'));
  // Left alone, V8 lets the heap grow to four times what is live, which with a full cache of pods is gigabytes.
  setFlagsFromString('--heap-growing-percent=200');
  // A parallel garbage collection pauses the main thread until its helper thread is scheduled, which is slow on busy
  // cores.
  setFlagsFromString('--no-parallel-scavenge');
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  const started = Promise.resolve().then(start);
  stopOnSignal(started);
  await started.catch((error: unknown) => {
    console.error(describeStartFailure(error)?.replace(/^/gm, 'breakwater: ') ?? error);
    process.exit(1);
  });
}

/** Runs one service in this process, configured by environment variables. Each service's `main.ts` calls this. */
export function runService(name: string, module: Type): void {
  void runUntilSignal(() => {
    const settings = readSettings(process.env);
    if (!settings.kafka) {
      const needsKafka = `KAFKA_BROKERS: must be set for ${name} to reach the other services`;
      if (process.env.NODE_ENV !== 'development') throw new SettingsError(needsKafka);
      log.warn(`${needsKafka}. It runs alone, and its events for them are lost.`);
    }
    return startHost({ [name]: module }, settings);
  });
}
