import 'reflect-metadata';
import type { LoggerService, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { isIPv6 } from 'node:net';
import { BusServer } from '#platform/bus';
import { Config, resolveSecrets, type Settings, SettingsError, weakKeyWarnings } from '#platform/config';
import { DatabaseSetupError, startEmbeddedPostgres } from '#platform/database';
import { createAdapter, ErrorFilter } from '#platform/http';
import { JobScheduler } from '#platform/jobs';
import { logger, setLogLevel, startTracing, tracer } from '#platform/telemetry';
import { addAcceptors } from './acceptors';
import { HostModule } from './host.module';
import { listenFailure, type ReservedPort, reservePort } from './reserve-port';

/** A whole audience may connect within one second. The kernel lowers this to its own cap. */
const LISTEN_BACKLOG = 16_384;
const DRAIN_TIMEOUT_MS = 10_000;

const log = logger('host');

const nestLog: LoggerService = {
  log: (message: unknown) => log.debug(String(message)),
  warn: (message: unknown) => log.warn(String(message)),
  // What Nest logs here it also throws to us, and we report it once.
  error: (message: unknown) => log.debug(String(message)),
};

export interface RunningHost {
  config: Config;
  /** Where this process listens, which behind a proxy is not the public URL. */
  url: string;
  stop(): Promise<void>;
}

function localUrl(host: string, port: number): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
}

/** Shuts down in order: requests first, since they need the rest, then jobs, event handlers and the database. */
async function drain(app: NestFastifyApplication, stopAcceptors?: () => Promise<unknown>): Promise<void> {
  const server = app.getHttpServer();
  const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
  // A connection whose request was in flight is kept alive after its answer.
  const sweep = setInterval(() => server.closeIdleConnections(), 100);
  await Promise.all([app.getHttpAdapter().close(), stopAcceptors?.()]);
  clearTimeout(cutOff);
  clearInterval(sweep);
  await app.get(JobScheduler).stop();
  await app.close();
  await tracer()?.stop();
}

async function traceIfAsked({ traceEndpoint, traceServiceName, services, signingKey, kafka }: Config): Promise<void> {
  if (!traceEndpoint) return;
  const serviceName = traceServiceName ?? (kafka ? `breakwater-${services.join('-')}` : 'breakwater');
  await startTracing({ endpoint: traceEndpoint, serviceName, secret: signingKey });
}

async function startApplication(
  services: Type[],
  config: Config,
  reserved: ReservedPort,
): Promise<NestFastifyApplication> {
  const app = await NestFactory.create<NestFastifyApplication>(
    HostModule.hosting(services, config),
    createAdapter(config.trustedProxies),
    { logger: nestLog, abortOnError: false, bodyParser: false },
  );
  app.connectMicroservice({ strategy: app.get(BusServer) });
  app.useGlobalFilters(new ErrorFilter());
  await app.init();
  await app.startAllMicroservices();
  await reserved.release();
  await app.listen({ host: config.host, port: config.port, backlog: LISTEN_BACKLOG }).catch((error: unknown) => {
    throw listenFailure(error, config.host, config.port);
  });
  app.get(JobScheduler).start();
  return app;
}

/** Runs some services, given by name, in this process, with an embedded database unless one is configured. */
export async function startHost(services: Record<string, Type>, settings: Settings): Promise<RunningHost> {
  setLogLevel(settings.logLevel);
  const reserved = await reservePort(settings.host, settings.port);
  const { port } = reserved;
  const url = localUrl(settings.host, port);
  const postgres = settings.databaseUrl
    ? { url: settings.databaseUrl, stop: () => Promise.resolve() }
    : await startEmbeddedPostgres({ dataDir: settings.dataDir });
  try {
    const config = new Config(
      { ...settings, port },
      {
        ...resolveSecrets(settings),
        databaseUrl: postgres.url,
        publicUrl: settings.publicUrl ?? url,
        localUrl: url,
        services: Object.keys(services),
      },
    );
    for (const warning of weakKeyWarnings(config)) log.warn(warning);
    await traceIfAsked(config);
    const app = await startApplication(Object.values(services), config, reserved);
    const acceptors = addAcceptors(app.getHttpServer(), LISTEN_BACKLOG).catch((err: unknown) => {
      log.warn({ err }, 'new connections will be taken slowly under load');
      return undefined;
    });
    log.info({ url, services: config.services, events: config.kafka ? 'kafka' : 'in-process' }, 'listening');
    return { config, url, stop: async () => drain(app, await acceptors).finally(() => postgres.stop()) };
  } catch (error) {
    await postgres.stop();
    throw error;
  }
}

/** Returns the message for a failure that the operator can fix, or undefined for a bug. */
export function describeStartFailure(error: unknown): string | undefined {
  return error instanceof SettingsError || error instanceof DatabaseSetupError ? error.message : undefined;
}
