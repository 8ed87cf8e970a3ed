import 'reflect-metadata';
import { PATTERN_EXTRAS_METADATA, PATTERN_METADATA } from '@nestjs/microservices/constants';
import { readdirSync, readFileSync } from 'node:fs';
import { SERVICES, TOPICS } from '#domain/events';
import { SHARED_TABLES } from '#domain/shared-tables';
import { ReadModelsModule } from '#shared/read-models';
import { projectPath } from '../support/project';

const textsIn = (folder, ending) =>
  readdirSync(projectPath(folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => readFileSync(projectPath(folder, name), 'utf8'));

describe('the list of topics', () => {
  /** A module, and all that it imports at any depth. */
  function modulesUnder(root) {
    const modules = new Set([root]);
    for (const module of modules) for (const each of Reflect.getMetadata('imports', module) ?? []) modules.add(each);
    return [...modules];
  }

  const handlersOf = (module) =>
    (Reflect.getMetadata('controllers', module) ?? [])
      .flatMap(({ prototype }) => Object.values(Object.getOwnPropertyDescriptors(prototype)))
      .filter(({ value }) => value && Reflect.hasMetadata(PATTERN_METADATA, value))
      .map(({ value }) => ({
        topic: Reflect.getMetadata(PATTERN_METADATA, value)[0],
        ...Reflect.getMetadata(PATTERN_EXTRAS_METADATA, value),
      }));

  const describeAll = (consumers) =>
    consumers.map(({ topic, group, broadcast }) => `${topic} ${group}${broadcast ? ' broadcast' : ''}`).sort();

  const listedFor = (...services) =>
    Object.entries(TOPICS).flatMap(([topic, { consumers }]) =>
      consumers.filter(({ service }) => services.includes(service)).map((consumer) => ({ topic, ...consumer })),
    );

  it.each(SERVICES)('names every handler of %s, and no other', async (service) => {
    const [root] = Object.values(await import(`../../apps/${service}/src/${service}.module`));
    const modules = modulesUnder(root);
    expect(modules).toContain(ReadModelsModule);
    expect(describeAll(listedFor(service, 'read-models'))).toEqual(describeAll(modules.flatMap(handlersOf)));
  });

  it.each(SERVICES)('names %s as a publisher of each event that it makes', (service) => {
    const source = textsIn(`apps/${service}/src`, '.ts').join('\n');
    const made = [...source.matchAll(/\benvelope\(\s*'([\w.]+)'/g)].map(([, topic]) => topic);
    expect(made).not.toEqual([]);
    expect(made.filter((topic) => !TOPICS[topic].publishers.includes(service))).toEqual([]);
  });

  it('is what the diagram of the architecture shows', () => {
    const page = readFileSync(projectPath('docs/internals/architecture.md'), 'utf8');
    const drawn = [...page.matchAll(/^ +(\w+) -\. "?(.*?)"? \.-> (\w+)$/gm)].flatMap(([, from, topics, to]) =>
      topics.split('<br>').map((topic) => `${from} ${topic} ${to}`),
    );
    const listed = listedFor(...SERVICES).flatMap(({ topic, service }) =>
      TOPICS[topic].publishers.map((publisher) => `${publisher} ${topic} ${service}`),
    );
    expect(new Set(drawn)).toEqual(new Set(listed));
  });
});

describe('the list of shared tables', () => {
  const models = [
    ...textsIn('prisma/schema', '.prisma')
      .join('\n')
      .matchAll(/^model (\w)(\w+) \{[^]*?@@map\("(\w+)"\)/gm),
  ].map(([, initial, rest, table]) => ({ table, accessor: initial.toLowerCase() + rest }));

  const sources = Object.fromEntries([
    ...SERVICES.map((service) => [service, textsIn(`apps/${service}/src`, '.ts').join('\n')]),
    ['libs/shared', textsIn('libs/shared', '.ts').join('\n')],
  ]);

  const classes = textsIn('libs', '.ts').flatMap((text) => text.match(/(?<=^export class )\w+/gm) ?? []);

  /** The services, and the shared libraries as one, whose SQL or Prisma calls name a table. */
  function usersOf({ table, accessor }) {
    const query = new RegExp(`(FROM|JOIN|INTO|UPDATE) ${table}\\b|\\.${accessor}\\.(find[A-Z]|create|update|upsert)`);
    return Object.keys(sources).filter((name) => query.test(sources[name]));
  }

  it('has every table that two services or a shared library query', () => {
    const isShared = (users) => users.length > 1 || users.includes('libs/shared');
    const shared = models.filter((model) => isShared(usersOf(model))).map(({ table }) => table);
    // The platform reads keys, to guard the routes of every service.
    expect([...shared, 'api_keys'].sort()).toEqual(
      Object.values(SHARED_TABLES)
        .map(({ table }) => table)
        .sort(),
    );
  });

  it.each(Object.entries(SHARED_TABLES))('lets only the writers of %s query its table directly', (_name, shared) => {
    const users = usersOf(models.find(({ table }) => table === shared.table));
    expect([...shared.writers, ...(shared.joinedBy ?? []), 'libs/shared']).toEqual(expect.arrayContaining(users));
  });

  it.each(Object.entries(SHARED_TABLES))('names each service that reads %s', (_name, { through, writers, readers }) => {
    expect(classes).toContain(through);
    const users = SERVICES.filter((service) => new RegExp(`\\b${through}\\b`).test(sources[service]));
    expect([...writers, ...readers]).toEqual(expect.arrayContaining(users));
  });
});
