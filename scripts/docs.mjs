// Rewrites the tables in docs/ that come from schemas. With --check it changes nothing, and fails if one is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installAndBuild, root } from './prepare.mjs';

const checking = process.argv.includes('--check');
if (!checking) installAndBuild();
const { channelSettingsSchema } = await import('#domain/channels');
const { retentionHoursOf, TOPICS } = await import('#domain/events');
const { listFields, toJsonSchema } = await import('#basics/json-schema');

const code = (text) => text && `\`${text}\``;
const row = (cells) => `| ${cells.map((cell) => (cell ?? '').replace(/[|<$]/g, '\\$&')).join(' | ')} |`;
const table = (heads, rows) => [heads, heads.map(() => '---'), ...rows].map(row).join('\n');

function topicIndex() {
  const rows = Object.entries(TOPICS).map(([topic, { version, key, publishers }]) => [
    `[${code(topic)}](#${topic.replace('.', '')})`,
    String(version),
    publishers.join(', '),
    key,
    `${retentionHoursOf(topic)} h`,
  ]);
  return table(['Topic', 'Version', 'Published by', 'Key: the id of the', 'Kept for'], rows);
}

function topicSection([topic, { schema }]) {
  const json = toJsonSchema(schema, 'output');
  const rows = listFields(json).map(({ path, required, type, description }) => [
    code(required ? path : `${path}?`),
    type,
    description,
  ]);
  return `### ${topic}\n\n${json.description}\n\n${table(['Field', 'Type', 'Meaning'], rows)}`;
}

function channelSettings() {
  // A pod template has the fields of `pod`, and a closing bumper those of an opening one.
  const repeats = /^(podTemplates|pod\.closingBumper)\./;
  const fields = listFields(toJsonSchema(channelSettingsSchema, 'input')).filter(({ path }) => !repeats.test(path));
  const rows = fields.map(({ path, type, required, default: fallback, range, description }) => [
    code(path),
    type,
    required ? 'required' : code(fallback),
    range,
    description,
  ]);
  return table(['Setting', 'Type', 'Default', 'Range', 'Meaning'], rows);
}

const PAGES = {
  'docs/events.md': { topics: topicIndex(), schemas: Object.entries(TOPICS).map(topicSection).join('\n\n') },
  'docs/configuration.md': { 'channel-settings': channelSettings() },
};

for (const [page, blocks] of Object.entries(PAGES)) {
  const before = readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
  const after = before.replace(
    /(<!-- npm run docs: (\S+) -->\n)[^]*?(<!-- end -->)/g,
    (_all, start, name, end) => `${start}\n${blocks[name]}\n\n${end}`,
  );
  if (after === before) continue;
  if (checking) {
    console.error(`${page} is out of date: run "npm run docs"`);
    process.exitCode = 1;
  } else writeFileSync(join(root, page), after);
}
