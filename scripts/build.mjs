// Compiles what has changed into dist/. Types are checked apart, by `npm run typecheck`.
import { transformFileSync } from '@swc/core';
import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root, run } from './prepare.mjs';

process.chdir(root);

const filesUnder = (folder) =>
  existsSync(folder) ? readdirSync(folder, { recursive: true }).map((name) => join(folder, name)) : [];
const changedAt = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isStale = (output, inputs) => inputs.some((input) => changedAt(input) > changedAt(output));

/** The `src` folder of each service or library under `folder`. Most libraries are one level down, in their layer. */
function sourceFoldersIn(folder) {
  if (existsSync(join(folder, 'src'))) return [join(folder, 'src')];
  const children = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return children.flatMap(({ name }) => sourceFoldersIn(join(folder, name)));
}

function generatePrismaClient() {
  if (!isStale('libs/platform/database/src/generated/client.ts', filesUnder('prisma/schema'))) return;
  // Generating does not use the schema engine, but asks to download it unless this names an executable.
  run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], {
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    CHECKPOINT_DISABLE: '1',
  });
}

function compile(source) {
  const output = join('dist', source.replace(/\.ts$/, '.js'));
  if (!isStale(output, [source, '.swcrc'])) return;
  const { code } = transformFileSync(source);
  mkdirSync(dirname(output), { recursive: true });
  // Renamed into place, so that a process that is starting never loads half a file.
  const draft = `${output}.${process.pid}`;
  writeFileSync(draft, code);
  if (code.startsWith('#!')) chmodSync(draft, 0o755);
  renameSync(draft, output);
}

function bundleConsole() {
  if (!isStale('dist/apps/console/web/index.html', filesUnder('apps/console/web'))) return;
  const args = ['build', '--config', 'apps/console/web/vite.config.mjs', '--configLoader', 'native'];
  run(process.execPath, ['node_modules/vite/bin/vite.js', ...args], { NODE_ENV: 'production' });
}

function copyScalar() {
  const output = 'dist/libs/platform/api-docs/web/scalar.js';
  if (isStale(output, ['scripts/scalar.mjs', 'package-lock.json']))
    run(process.execPath, ['scripts/scalar.mjs', output]);
}

generatePrismaClient();
bundleConsole();
copyScalar();
for (const folder of [
  ...sourceFoldersIn('apps'),
  ...sourceFoldersIn('libs'),
  'bench',
  'test/support',
  'test/faults',
  'test/releases',
]) {
  for (const file of filesUnder(folder)) {
    if (file.endsWith('.ts') && !file.endsWith('.d.ts')) compile(file);
  }
}

// Remove what was compiled from a file that has since moved or gone. Browser code, in web/, has no such source.
for (const output of filesUnder('dist')) {
  const source = output.slice('dist/'.length).replace(/\.js$/, '.ts');
  const isCompiled = output.endsWith('.js') && !output.includes('/web/');
  if (isCompiled && !existsSync(source)) rmSync(output, { force: true });
}
