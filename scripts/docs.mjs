// Rewrites the tables in docs/ that come from schemas. With --check it changes nothing, and fails if one is stale.
// Either way it fails if a field has no description.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installAndBuild, root } from './prepare.mjs';

const checking = process.argv.includes('--check');
if (!checking) installAndBuild();
const { channelSettingsSchema } = await import('#domain/channels');
const { retentionHoursOf, TOPICS } = await import('#domain/events');
const { SHARED_TABLES } = await import('#domain/shared-tables');
const { listFields, toJsonSchema } = await import('#basics/json-schema');

const code = (text) => text && `\`${text}\``;
const row = (cells) => `| ${cells.map((cell) => (cell ?? '').replace(/[|<$]/g, '\\$&')).join(' | ')} |`;
const table = (heads, rows) => [heads, heads.map(() => '---'), ...rows].map(row).join('\n');

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

/** Lists a schema's fields, except those whose path matches `omitted`. */
function describedFields(name, json, omitted) {
  const fields = listFields(json).filter(({ path }) => !omitted?.test(path));
  for (const { path, description } of fields) if (!description) fail(`${name}: ${path} needs a .describe()`);
  return fields;
}

function fieldTable(name, json, omitted) {
  const rows = describedFields(name, json, omitted).map(({ path, required, type, description }) => [
    code(required ? path : `${path}?`),
    type,
    description,
  ]);
  return table(['Field', 'Type', 'Meaning'], rows);
}

function settingsTable(name, schema, omitted) {
  const rows = describedFields(name, toJsonSchema(schema, 'input'), omitted).map((field) => [
    code(field.path),
    field.type,
    field.required ? 'required' : code(field.default),
    field.range,
    field.description,
  ]);
  return table(['Setting', 'Type', 'Default', 'Range', 'Meaning'], rows);
}

const consumerName = ({ service }) => (service === 'read-models' ? 'the read models' : service);

function topicIndex() {
  const rows = Object.entries(TOPICS).map(([topic, { version, key, publishers, consumers }]) => [
    `[${code(topic)}](#${topic.replace('.', '')})`,
    String(version),
    publishers.join(', '),
    [...new Set(consumers.map(consumerName))].join(', '),
    key,
    `${retentionHoursOf(topic)} h`,
  ]);
  return table(['Topic', 'Version', 'Published by', 'Consumed by', 'Key: the id of the', 'Kept for'], rows);
}

function topicSection([topic, { schema, consumers }]) {
  const json = toJsonSchema(schema, 'output');
  const rows = consumers.map((consumer) => [
    consumerName(consumer),
    code(consumer.group) + (consumer.broadcast ? ', in every replica' : ''),
    consumer.action,
  ]);
  const consumerTable = table(['Consumer', 'Group', 'What it does'], rows);
  return [`### ${topic}`, json.description, consumerTable, fieldTable(topic, json)].join('\n\n');
}

function sharedTableIndex() {
  const rows = Object.entries(SHARED_TABLES).map(([name, shared]) => [
    `[${name}](#${name.toLowerCase()})`,
    String(shared.version),
    code(shared.table),
    shared.writers.join(', '),
    shared.readers.join(', '),
    code(shared.through),
  ]);
  return table(['Contract', 'Version', 'Table', 'Written by', 'Also read by', 'Through'], rows);
}

function sharedTableSection([name, { row: schema }]) {
  // The reference has pages for settings, devices and privacy, a template is a VAST ad, and the pods repeat `pod`.
  const omitted = /^(settings|viewer\.device|viewer\.privacy|body|later_hls|cut)\./;
  return `### ${name}\n\n${fieldTable(name, toJsonSchema(schema, 'output'), omitted)}`;
}

const PAGES = {
  'docs/reference/events.md': { topics: topicIndex(), schemas: Object.entries(TOPICS).map(topicSection).join('\n\n') },
  'docs/reference/configuration.md': {
    // A pod template has the fields of `pod`, and a closing bumper those of an opening one.
    'channel-settings': settingsTable('channel', channelSettingsSchema, /^(podTemplates|pod\.closingBumper)\./),
  },
  'docs/internals/contracts.md': {
    contracts: sharedTableIndex(),
    schemas: Object.entries(SHARED_TABLES).map(sharedTableSection).join('\n\n'),
  },
};

for (const [page, blocks] of Object.entries(PAGES)) {
  const before = readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
  const after = before.replace(
    /(<!-- npm run docs: (\S+) -->\n)[^]*?(<!-- end -->)/g,
    (_all, start, name, end) => `${start}\n${blocks[name]}\n\n${end}`,
  );
  if (after === before) continue;
  if (checking) fail(`${page} is out of date: run "npm run docs"`);
  else writeFileSync(join(root, page), after);
}
