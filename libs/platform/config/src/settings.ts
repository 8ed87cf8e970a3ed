import { join, resolve } from 'node:path';
import { z } from 'zod';
import { kafkaVariables, toKafkaSettings } from './kafka-settings';
import { integer, list } from './variables';

/** The settings do not let the process start. The message has one line for each fault. */
export class SettingsError extends Error {
  readonly code = 'BAD_SETTINGS';
}

const baseUrl = z
  .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
  .refine((url) => !/[?#@]/.test(url), 'must have no query, fragment or credentials')
  .transform((url) => new URL(url).href.replace(/\/+$/, ''));

const variables = kafkaVariables.extend({
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must be a postgresql:// URL')
    .optional(),
  DATABASE_POOL_SIZE: integer(2, 200).default(16),
  BREAKWATER_HOST: z.string().default('127.0.0.1'),
  BREAKWATER_PORT: integer(0, 65_535).default(8080),
  BREAKWATER_DATA_DIR: z.string().default('.breakwater'),
  BREAKWATER_CONFIG: z.string().optional(),
  BREAKWATER_ADMIN_KEY: z
    .string()
    .regex(/^[!-~]+$/, 'must be printable ASCII with no blanks')
    .optional(),
  BREAKWATER_SIGNING_KEY: z.string().optional(),
  BREAKWATER_PREVIOUS_SIGNING_KEYS: list.default([]),
  BREAKWATER_PUBLIC_URL: baseUrl.optional(),
  BREAKWATER_ALLOW_HOSTS: list.default([]),
  BREAKWATER_TRUSTED_PROXIES: list
    .pipe(z.array(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'must list addresses or CIDR ranges')))
    .default([]),
  BREAKWATER_ADDRESS_RATE_LIMIT: integer(0, 10_000_000).default(5_000),
  BREAKWATER_ADDRESS_SESSION_LIMIT: integer(0, 10_000_000).default(60_000),
  BREAKWATER_KEY_RATE_LIMIT: integer(0, 10_000_000).default(1_000),
  BREAKWATER_SESSION_RETENTION_DAYS: integer(4, 400).default(7),
  BREAKWATER_EVENT_RETENTION_DAYS: integer(4, 400).default(35),
  BREAKWATER_POD_CACHE_MB: integer(1, 65_536).default(512),
  BREAKWATER_MEDIA_DIR: z.string().optional(),
  BREAKWATER_MEDIA_CACHE_MB: integer(1, 100_000_000).default(20_480),
  BREAKWATER_FFMPEG: z.string().optional(),
  BREAKWATER_LOG_LEVEL: z
    .string()
    .toLowerCase()
    .pipe(z.enum(['debug', 'info', 'warn', 'error', 'silent']))
    .default('info'),
  OTEL_EXPORTER_OTLP_ENDPOINT: baseUrl.optional(),
  OTEL_SERVICE_NAME: z.string().optional(),
});

type Variable = keyof typeof variables.shape;
type Environment = Record<string, string | undefined>;

export const VARIABLES = Object.keys(variables.shape) as Variable[];

/** The variables that each variable requires. Replicas need shared keys, or they would not trust each other. */
const NEEDS: Partial<Record<Variable, Variable[]>> = {
  KAFKA_BROKERS: ['DATABASE_URL', 'BREAKWATER_ADMIN_KEY', 'BREAKWATER_SIGNING_KEY'],
  KAFKA_SASL_USERNAME: ['KAFKA_SASL_PASSWORD'],
  KAFKA_SASL_PASSWORD: ['KAFKA_SASL_USERNAME'],
  KAFKA_SSL_CERT_FILE: ['KAFKA_SSL_KEY_FILE'],
  KAFKA_SSL_KEY_FILE: ['KAFKA_SSL_CERT_FILE'],
};

function parseVariables(environment: Environment): z.output<typeof variables> {
  // An empty variable counts as unset, since that is how Compose and shells pass an unset one.
  const given: Environment = Object.fromEntries(
    VARIABLES.map((name) => [name, environment[name]?.trim() || undefined]),
  );
  const result = variables.safeParse(given);
  const faults = [
    ...(result.error?.issues ?? []).map(({ path, message }) => `${String(path[0])}: ${message}`),
    ...VARIABLES.filter((name) => given[name]).flatMap((name) =>
      (NEEDS[name] ?? []).filter((needed) => !given[needed]).map((needed) => `${needed}: must be set when ${name} is`),
    ),
  ];
  if (!result.success || faults.length > 0) throw new SettingsError(faults.join('\n'));
  return result.data;
}

/** Reads the settings from environment variables. Throws one `SettingsError` that lists every fault. */
export function readSettings(environment: Environment) {
  const env = parseVariables(environment);
  const dataDir = resolve(env.BREAKWATER_DATA_DIR);
  return {
    host: env.BREAKWATER_HOST,
    port: env.BREAKWATER_PORT,
    dataDir,
    configFile: env.BREAKWATER_CONFIG,
    databaseUrl: env.DATABASE_URL,
    databasePoolSize: env.DATABASE_POOL_SIZE,
    kafka: toKafkaSettings(env),
    adminKey: env.BREAKWATER_ADMIN_KEY,
    signingKey: env.BREAKWATER_SIGNING_KEY,
    previousSigningKeys: env.BREAKWATER_PREVIOUS_SIGNING_KEYS,
    publicUrl: env.BREAKWATER_PUBLIC_URL,
    allowHosts: env.BREAKWATER_ALLOW_HOSTS,
    trustedProxies: env.BREAKWATER_TRUSTED_PROXIES,
    addressRateLimit: env.BREAKWATER_ADDRESS_RATE_LIMIT,
    addressSessionLimit: env.BREAKWATER_ADDRESS_SESSION_LIMIT,
    keyRateLimit: env.BREAKWATER_KEY_RATE_LIMIT,
    sessionRetentionDays: env.BREAKWATER_SESSION_RETENTION_DAYS,
    eventRetentionDays: env.BREAKWATER_EVENT_RETENTION_DAYS,
    podCacheBytes: env.BREAKWATER_POD_CACHE_MB * 2 ** 20,
    mediaDir: resolve(env.BREAKWATER_MEDIA_DIR ?? join(dataDir, 'media')),
    mediaCacheBytes: env.BREAKWATER_MEDIA_CACHE_MB * 2 ** 20,
    ffmpegPath: env.BREAKWATER_FFMPEG,
    logLevel: env.BREAKWATER_LOG_LEVEL,
    traceEndpoint: env.OTEL_EXPORTER_OTLP_ENDPOINT,
    traceServiceName: env.OTEL_SERVICE_NAME,
  };
}

export type Settings = ReturnType<typeof readSettings>;
