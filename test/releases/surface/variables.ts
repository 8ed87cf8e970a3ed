import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { literal, type Parts } from './surface';

/** A variable is text. Unless it has a range of numbers, its type is which of these it takes. */
const SAMPLES = [
  ...['0', '5', '500', 'true', '10s', 'text', 'a,b', 'debug', 'silent', 'scram-sha-512', '10.0.0.0/8', 'a:1,b:2'],
  ...['https://a.example/b', 'postgresql://a.example/b'],
];

/** Enough for any other variable to be set. If another became required, none of the samples would be taken. */
const CLUSTER = {
  KAFKA_BROKERS: 'kafka:9092',
  KAFKA_SASL_USERNAME: 'user',
  KAFKA_SASL_PASSWORD: 'password',
  DATABASE_URL: 'postgresql://postgres/breakwater',
  BREAKWATER_ADMIN_KEY: 'admin',
  BREAKWATER_SIGNING_KEY: 'signing',
};

/** Those that a command reads for itself, and the server does not know. */
function commandVariables(root: string): string[] {
  const folder = join(root, 'dist/apps/cli/src/commands');
  return readdirSync(folder).flatMap(
    (file) => readFileSync(join(folder, file), 'utf8').match(/(?<=['"])BREAKWATER_\w+(?=['"])/g) ?? [],
  );
}

export function variablesOf(root: string): Parts {
  const { readSettings, VARIABLES } = createRequire(join(root, 'package.json'))(
    '#platform/config',
  ) as typeof import('#platform/config');
  // test/reference.spec.ts holds the defaults and ranges on this page to the code.
  const page = readFileSync(join(root, 'docs/reference/configuration.md'), 'utf8');
  function takes(name: string, value: string): boolean {
    try {
      return Boolean(readSettings({ ...CLUSTER, [name]: value }));
    } catch {
      return false;
    }
  }

  const parts: Parts = {};
  for (const name of commandVariables(root)) parts[`variable ${name}`] = { flow: 'in', shape: {} };
  for (const name of VARIABLES) {
    const [, stated = '', range = ''] = new RegExp(`^\\| \`${name}\` \\|(.*?)\\|(.*?)\\|`, 'm').exec(page) ?? [];
    const [, min, max] = /(\d+) to (\d+) $/.exec(range) ?? [];
    const taken = SAMPLES.filter((value) => takes(name, value));
    const values = min && max ? [{ type: 'integer', min: Number(min), max: Number(max) }] : taken.map(literal);
    parts[`variable ${name}`] = { flow: 'in', shape: { anyOf: values, default: /^ `(.*)` $/.exec(stated)?.[1] } };
  }
  return parts;
}
