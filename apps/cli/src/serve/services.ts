import type { Type } from '@nestjs/common';
import { type Settings, SettingsError } from '#platform/config';
import { CommandError } from '../command';

const SERVICES = {
  breaks: async () => (await import('../../../breaks/src/breaks.module.js')).BreaksModule,
  cues: async () => (await import('../../../cues/src/cues.module.js')).CuesModule,
  decisioning: async () => (await import('../../../decisioning/src/decisioning.module.js')).DecisioningModule,
  exchange: async () => (await import('../../../exchange/src/exchange.module.js')).ExchangeModule,
  tracking: async () => (await import('../../../tracking/src/tracking.module.js')).TrackingModule,
  delivery: async () => (await import('../../../delivery/src/delivery.module.js')).DeliveryModule,
  console: async () => (await import('../../../console/src/console.module.js')).ConsoleModule,
} satisfies Record<string, () => Promise<Type>>;

type ServiceName = keyof typeof SERVICES;
const ALL_SERVICES = Object.keys(SERVICES) as ServiceName[];

/** Parses the value of `--only`. Throws a usage error if it names no service, or an unknown one. */
export function parseServiceNames(only: string): ServiceName[] {
  const asked = only.split(',').flatMap((name) => name.trim().toLowerCase() || []);
  const unknown = asked.filter((name) => !ALL_SERVICES.includes(name as ServiceName));
  if (unknown.length > 0 || asked.length === 0) {
    throw new CommandError(`--only: "${unknown.join(', ')}" is not among ${ALL_SERVICES.join(', ')}`, 2);
  }
  return ALL_SERVICES.filter((name) => asked.includes(name));
}

/** Imports the root module of each service that is asked for, and of no other. */
export async function loadServices(only: string | undefined, settings: Settings): Promise<Record<string, Type>> {
  const names = only === undefined ? ALL_SERVICES : parseServiceNames(only);
  if (names.length < ALL_SERVICES.length && !settings.kafka) {
    throw new SettingsError('--only: set KAFKA_BROKERS, or events for the services that are left out would be lost');
  }
  const services: Record<string, Type> = {};
  for (const name of names) services[name] = await SERVICES[name]();
  return services;
}
