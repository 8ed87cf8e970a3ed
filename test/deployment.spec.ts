import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { NODE_FLAGS, readSettings, VARIABLES } from '#platform/config';
import { SERVICES } from './support/breakwater';
import { projectPath } from './support/project';

// No Docker engine is needed or used: these hold the deployment files against the code and against each other.
const read = (name) => readFileSync(projectPath(name), 'utf8');
const { services } = parse(read('docker-compose.yml'), { merge: true });
const nginx = read('deploy/nginx.conf');

const interpolate = (value) =>
  value.replace(/\$\{\w+:([-?])([^}]*)\}/g, (_all, kind, text) => (kind === '-' ? text : 'secret'));

describe.each(SERVICES)('the %s container', (name) => {
  it('runs that service alone, behind the gateway', () => {
    expect(services[name].command).toEqual(['serve', '--only', name]);
    expect(services.gateway.depends_on[name]).toEqual({ condition: 'service_healthy' });
    expect(nginx).toContain(`upstream ${name} { zone ${name} 64k; server ${name}:8080 resolve;`);
    expect(JSON.parse(read('nest-cli.json')).projects[name].sourceRoot).toBe(`apps/${name}/src`);
  });

  it('has settings that the product knows and accepts', () => {
    const variables = Object.entries(services[name].environment).map(([key, value]) => [key, interpolate(value)]);
    expect(VARIABLES).toEqual(expect.arrayContaining(variables.map(([key]) => key)));
    const { kafka, databaseUrl } = readSettings(Object.fromEntries(variables));
    expect(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toBe(`PLAINTEXT://${kafka.brokers[0]}`);
    expect(services[new URL(databaseUrl).hostname].image).toMatch(/^postgres:/);
  });
});

it('checks the health of every container, and publishes one port', () => {
  const all = Object.entries(services);
  expect(all.filter(([, { healthcheck }]) => !healthcheck?.test)).toEqual([]);
  expect(all.filter(([, { ports }]) => ports).map(([name]) => name)).toEqual(['gateway']);
});

it('builds an image from files that exist', () => {
  const dockerfile = read('Dockerfile');
  const copied = [...dockerfile.matchAll(/^COPY --from=build \/app\/(\S+)/gm)].map(([, path]) => path);
  const [, entry] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(dockerfile)[1]);
  expect(copied.length).toBeGreaterThan(0);
  expect([...copied, entry].filter((path) => !existsSync(projectPath(path)))).toEqual([]);
});

it.each(['apps/cli/src/main.ts', 'package.json', 'Dockerfile', 'docs/operating/install.md'])(
  '%s starts Node with the flags that were measured',
  (file) => {
    expect(read(file)).toContain(NODE_FLAGS.join(' '));
  },
);
