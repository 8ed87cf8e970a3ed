import { z } from 'zod';
import { durationSchema, toMs } from '#basics/units';
import { nameSchema } from '#domain/channels';
import { DEMAND_KINDS, MAX_BIDDERS, type RehearsalPlan } from '#simulator';
import { CommandError, toFlagName } from '../command';

const LOOPBACK_URL = /^https?:\/\/(127(\.\d+){3}|\[::1\]|localhost)([:/]|$)/i;
const EVERY_ADDRESS = ['0.0.0.0', '::'];

const text = z.string().trim();
const ms = (min: string, max: string) => durationSchema(min, max).transform(toMs);

function wholeNumber(min: number, max: number) {
  const message = `must be a whole number from ${min} to ${max}`;
  return text
    .regex(/^(\d+|\d{1,3}([,_]\d{3})+)$/, message)
    .transform((digits) => Number(digits.replace(/\D/g, '')))
    .refine((value) => value >= min && value <= max, message);
}

/** Reads a percentage as a share of 1. The % sign is required, since a bare 0.5 could mean 50% or 0.5%. */
function percentage(maxPercent: number) {
  const message = `must be from 0% to ${maxPercent}%, with its % sign`;
  return text
    .regex(/^(0|\d*\.?\d+ ?%)$/, message)
    .transform((percent) => Number((parseFloat(percent) / 100).toFixed(10)))
    .refine((value) => value <= maxPercent / 100, message);
}

const address = text.transform((value, context) => {
  const [, ipv6, host = ipv6, port] = /^(?:\[([\da-f:]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(value) ?? [];
  if (host && Number(port) <= 65_535) return { host, port: Number(port) };
  context.addIssue('must be a host and a port, such as 0.0.0.0:9100');
  return z.NEVER;
});

const baseUrl = text
  .refine(
    (url) => /^https?:\/\/[^?#@\s]+$/i.test(url) && URL.canParse(url),
    'must be an http or https URL with no query',
  )
  .transform((url) => url.replace(/\/+$/, ''));

const flagsSchema = z.object({
  viewers: wholeNumber(1, 1_000_000),
  notice: ms('1s', '1h'),
  rush: ms('100ms', '10m'),
  break: ms('3s', '10m'),
  patience: ms('10ms', '1m'),
  joining: percentage(100),
  leaving: percentage(50),
  connections: wholeNumber(0, 10_000),
  beacons: z.boolean().default(false),
  compare: z.boolean(),
  demand: text
    .toLowerCase()
    .pipe(z.enum(DEMAND_KINDS, `must be ${DEMAND_KINDS.join(' or ')}`))
    .default('field'),
  capacity: wholeNumber(1, 1_000_000),
  latency: ms('0ms', '1m'),
  failures: percentage(100),
  bidders: wholeNumber(0, MAX_BIDDERS),
  uncapped: z.boolean().default(false),
  url: baseUrl.optional(),
  key: text.optional(),
  network: nameSchema.optional(),
  demandListen: address.optional(),
  demandUrl: baseUrl.optional(),
  out: text.min(1, 'must be a path').transform((path) => path.replace(/\.(json|html)$/i, '')),
  minFull: percentage(100),
});
export type Flags = z.output<typeof flagsSchema>;

/** Returns what is wrong with the combination of flags, or undefined if nothing is. */
function findConflict({ rush, break: breakMs, url, key, demandListen, demandUrl }: Flags): string | undefined {
  if (rush > breakMs) return '--rush must not be longer than --break';
  if (key !== undefined && !url) return '--key needs --url; a temporary Breakwater makes its own key';
  if (demandUrl)
    return demandListen?.port ? undefined : '--demand-url needs --demand-listen, with the port that it leads to';
  if (demandListen) {
    return EVERY_ADDRESS.includes(demandListen.host)
      ? `--demand-listen ${demandListen.host} needs --demand-url`
      : undefined;
  }
  if (!url || LOOPBACK_URL.test(url)) return undefined;
  return `${url} has to reach the simulated demand on this machine: give --demand-listen an address that it can reach`;
}

/** Parses the flags of `breakwater rehearse`. Throws a usage error that names each wrong one. */
export function readFlags(given: unknown): Flags {
  const { data, error } = flagsSchema.safeParse(given);

  const fault = data
    ? findConflict(data)
    : error.issues.map(({ path, message }) => `${toFlagName(String(path[0]))} ${message}`).join('; ');
  if (!data || fault) throw new CommandError(fault ?? '', 2);
  return data;
}

export function toRehearsalPlan(flags: Flags): RehearsalPlan {
  const { viewers, joining, leaving, connections, bidders, beacons } = flags;
  return {
    viewers,
    joining,
    leaving,
    noticeMs: flags.notice,
    rushMs: flags.rush,
    breakMs: flags.break,
    patienceMs: flags.patience,
    connections,
    demand: { capacity: flags.capacity, latencyMs: flags.latency, failureRate: flags.failures },
    demandKind: flags.demand,
    bidders,
    capped: !flags.uncapped,
    beacons,
  };
}
