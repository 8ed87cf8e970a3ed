import { readFileSync } from 'node:fs';
import { readSettings, VARIABLES } from '#platform/config';
import { runProgram } from './support/command';
import { projectPath } from './support/project';

const page = readFileSync(projectPath('docs/reference/configuration.md'), 'utf8');
const rows = [...page.matchAll(/^\| `([A-Z_]+)` \|(.*?)\|(.*?)\|(.*)\|$/gm)].map(
  ([, name, fallback, range, meaning]) => ({
    name,
    meaning,
    fallback: /^ `(.*)` $/.exec(fallback)?.[1],
    range: /(\d+) to (\d+) $/.exec(range)?.slice(1).map(Number),
  }),
);
const CLUSTER = {
  KAFKA_BROKERS: 'kafka:9092',
  KAFKA_SASL_USERNAME: 'user',
  KAFKA_SASL_PASSWORD: 'password',
  DATABASE_URL: 'postgresql://postgres/breakwater',
  BREAKWATER_ADMIN_KEY: 'admin',
  BREAKWATER_SIGNING_KEY: 'signing',
};

function accepts(name, value) {
  try {
    return Boolean(readSettings({ [name]: String(value) }));
  } catch {
    return false;
  }
}

it('has current tables of events, settings and shared tables, with a meaning for every field', async () => {
  const check = await runProgram(process.execPath, [projectPath('scripts/docs.mjs'), '--check']);
  expect(check).toMatchObject({ code: 0, stderr: '' });
});

it('lists every variable, and no other', () => {
  expect(rows.map(({ name }) => name).sort()).toEqual(VARIABLES.toSorted());
});

it.each(rows.filter(({ fallback }) => fallback))('states the default of $name', ({ name, fallback }) => {
  expect(readSettings({ ...CLUSTER, [name]: fallback })).toEqual(readSettings(CLUSTER));
});

it.each(rows.filter(({ range }) => range))('states the range of $name', ({ name, range: [min, max] }) => {
  expect([min - 1, min, max, max + 1].filter((value) => accepts(name, value))).toEqual([min, max]);
});

it.each(rows)('gives the meaning of $name', ({ meaning }) => {
  expect(meaning).toMatch(/\w/);
});
