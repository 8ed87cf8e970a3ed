import { z } from 'zod';
import { durationSchema, toMs } from '#basics/units';
import { fileText, flag, integer, list } from './variables';

const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;

export interface KafkaSettings {
  brokers: string[];
  /** This goes before the name of every topic and group. */
  prefix: string;
  partitions: number;
  /** If this is unset, the broker's default applies. */
  replicationFactor?: number;
  sessionTimeoutMs: number;
  ssl?: { ca?: string; cert?: string; key?: string };
  sasl?: { mechanism: (typeof SASL_MECHANISMS)[number]; username: string; password: string };
}

export const kafkaVariables = z.object({
  KAFKA_BROKERS: list
    .refine((brokers) => brokers.every((broker) => /^[^\s/]+:\d+$/.test(broker)), 'must be a list of host:port')
    .optional(),
  KAFKA_PREFIX: z
    .string()
    .regex(/^[\w.-]{1,100}$/, 'may hold only letters, digits, dots, hyphens and underscores')
    .default('breakwater.'),
  KAFKA_PARTITIONS: integer(1, 1_000).default(6),
  KAFKA_REPLICATION_FACTOR: integer(1, 9).optional(),
  KAFKA_SESSION_TIMEOUT: durationSchema('1s', '5m').default('10s'),
  KAFKA_SSL: flag.default(false),
  KAFKA_SSL_CA_FILE: fileText.optional(),
  KAFKA_SSL_CERT_FILE: fileText.optional(),
  KAFKA_SSL_KEY_FILE: fileText.optional(),
  KAFKA_SASL_MECHANISM: z.string().toLowerCase().pipe(z.enum(SASL_MECHANISMS)).default('plain'),
  KAFKA_SASL_USERNAME: z.string().optional(),
  KAFKA_SASL_PASSWORD: z.string().optional(),
});

/** Returns undefined if no brokers are set, in which case events stay within the process. */
export function toKafkaSettings(env: z.output<typeof kafkaVariables>): KafkaSettings | undefined {
  if (!env.KAFKA_BROKERS?.length) return undefined;
  const { KAFKA_SSL_CA_FILE: ca, KAFKA_SSL_CERT_FILE: cert, KAFKA_SSL_KEY_FILE: key } = env;
  const { KAFKA_SASL_MECHANISM: mechanism, KAFKA_SASL_USERNAME: username, KAFKA_SASL_PASSWORD: password } = env;
  return {
    brokers: env.KAFKA_BROKERS,
    prefix: env.KAFKA_PREFIX,
    partitions: env.KAFKA_PARTITIONS,
    replicationFactor: env.KAFKA_REPLICATION_FACTOR,
    sessionTimeoutMs: toMs(env.KAFKA_SESSION_TIMEOUT),
    ssl: env.KAFKA_SSL || ca || cert ? { ca, cert, key } : undefined,
    sasl: username && password ? { mechanism, username, password } : undefined,
  };
}
