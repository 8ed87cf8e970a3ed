// Writes the types of the libraries that package.json exports, and of those that they use, into dist/.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, posix, relative, sep } from 'node:path';
import ts from 'typescript';
import { root } from './prepare.mjs';

process.chdir(root);

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const entries = Object.values(readJson('package.json').exports).flatMap(
  ({ types }) => types?.replace('./dist/', '').replace('.d.ts', '.ts') ?? [],
);
const { options } = ts.parseJsonConfigFileContent(readJson('tsconfig.json'), ts.sys, root);

/** Not every `moduleResolution` understands `#name`. */
function write(file, text) {
  const folder = relative(root, dirname(file)).replaceAll(sep, '/');
  const pathTo = (name) => posix.relative(folder, `dist/libs/${name}/src/index.js`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    file,
    text.replace(/(from |import\()(['"])#([\w/-]+)\2/g, (_all, lead, _quote, name) => `${lead}'${pathTo(name)}'`),
  );
}

const program = ts.createProgram(entries, { ...options, declaration: true, emitDeclarationOnly: true, noCheck: true });
const { diagnostics } = program.emit(undefined, write);
if (diagnostics.length > 0) {
  console.error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  process.exit(1);
}
