import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { runProgram } from './support/command';
import { projectPath } from './support/project';

/** A small project in which each file breaks one rule, or none. */
const FILES = [
  ['libs/formats/a/src/index.ts', "import '#domain/b';", 'The formats layer may import only'],
  ['libs/domain/b/src/index.ts', "import '@nestjs/common';", 'This layer is pure'],
  ['libs/platform/c/src/index.ts', "import '#shared/d';", 'The platform layer may import only'],
  ['libs/shared/d/src/index.ts', "import '#domain/b';"],
  ['libs/domain/e/src/one.ts', "import type { Two } from './two';", 'cycle between files'],
  ['libs/domain/e/src/two.ts', "import './one';", 'cycle between files'],
  ['libs/domain/f/src/index.ts', ''],
  ['libs/domain/f/src/inner.ts', "import '#domain/g';", 'cycle between libraries'],
  ['libs/domain/g/src/index.ts', "import '#domain/f';", 'cycle between libraries'],
  ['apps/one/src/left/a.ts', "import '../right/d';", 'cycle between features'],
  ['apps/one/src/left/b.ts', ''],
  ['apps/one/src/right/c.ts', "import '../left/b';", 'cycle between features'],
  ['apps/one/src/right/d.ts', ''],
  ['apps/two/src/a/other-service.ts', "import '../../../one/src/left/b';", 'Services never import each other'],
  ['apps/two/src/a/kafka.ts', "import 'kafkajs';", 'Only #platform/bus'],
  ['apps/two/src/a/a.service.ts', "sql.query('SELECT 1');", 'A query belongs in'],
  ['apps/two/src/a/b.service.ts', "import { Database } from '#platform/database';", 'Only a repository'],
  ['apps/two/src/a/a.repository.ts', "import { Database } from '#platform/database'; sql.query('SELECT 1');"],
  ['apps/two/src/a/a.controller.ts', "class A { @OnEvents('a') a() {} }", 'An event handler belongs in'],
  ['apps/two/src/a/a.events.ts', 'class A { @Route({}) a() {} }', 'A route belongs in'],
].map(([file, text, message]) => ({ file, text, message }));

const CONFIG = `
  import { parser } from 'typescript-eslint';
  import architecture from ${JSON.stringify(projectPath('scripts/eslint/architecture.mjs'))};
  export default [{ files: ['**/*.ts'], languageOptions: { parser } }, ...architecture];`;

const folder = mkdtempSync(join(tmpdir(), 'breakwater-lint-'));
let results;

beforeAll(async () => {
  for (const { file, text } of [...FILES, { file: 'eslint.config.mjs', text: CONFIG }]) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
  for (const name of ['bench', 'test']) mkdirSync(join(folder, name));
  symlinkSync(projectPath('node_modules'), join(folder, 'node_modules'));
  const eslint = projectPath('node_modules/eslint/bin/eslint.js');
  results = JSON.parse((await runProgram(process.execPath, [eslint, '--format=json', '.'], { cwd: folder })).stdout);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const messagesFor = (file) =>
  results.find(({ filePath }) => filePath.endsWith(file)).messages.map(({ message }) => message);

it.each(FILES.filter(({ message }) => message))('the linter says "$message" of $file', ({ file, message }) => {
  expect(messagesFor(file)).toEqual([expect.stringContaining(message)]);
});

it.each(FILES.filter(({ message }) => !message))('the linter accepts $file', ({ file }) => {
  expect(messagesFor(file)).toEqual([]);
});
