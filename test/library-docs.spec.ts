// Checks the doc comments of the libraries that package.json exports. In an `@example`, a statement that is followed by
// `// => value`, on the same line or the next, must evaluate to that value.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { projectPath } from './support/project';

const STATED_RESULT = /^ *(.+);\s*\/\/ => (.+)$/gm;
const AsyncFunction = (async () => undefined).constructor;

const manifest = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
const libraries = Object.entries(manifest.exports)
  .filter(([, entry]) => entry.default)
  .map(([path, entry]) => ({
    name: `breakwater${path.slice(1)}`,
    source: projectPath(entry.default.replace('dist/', '').replace(/js$/, 'ts')),
  }));

// Only comments are read, so the compiler is spared the types of Node and of every package.
const program = ts.createProgram(
  libraries.map(({ source }) => source),
  { noLib: true, types: [], moduleResolution: ts.ModuleResolutionKind.Classic },
);
const checker = program.getTypeChecker();

function readExportDocs(source) {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(source))).map((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const examples = symbol.getJsDocTags(checker).filter(({ name }) => name === 'example');
    return {
      name: exported.name,
      comment: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
      examples: examples.map(({ text }) => ts.displayPartsToString(text).replace(/^```.*$/gm, '')),
    };
  });
}

/** Runs an example with its stated results turned into assertions. It can import only the library that it is for. */
async function runExample(code, library) {
  const withAssertions = code.replace(STATED_RESULT, 'expect($1).toEqual($2);');
  const script = ts.transpile(withAssertions, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2023 });
  const load = (name) => (name === library.name ? jest.requireActual(library.source) : undefined);
  await new AsyncFunction('require', 'exports', 'expect', script)(load, {}, expect);
}

describe.each(libraries)('$name', (library) => {
  const docs = readExportDocs(library.source);

  it('opens with a package comment', () => {
    expect(readFileSync(library.source, 'utf8').split('*/')[0]).toContain('@packageDocumentation');
  });

  it('has a doc comment on every export', () => {
    expect(docs.filter(({ comment }) => !comment).map(({ name }) => name)).toEqual([]);
  });

  it.each(docs.flatMap(({ name, examples }) => examples.map((code) => ({ name, code }))))(
    'gives the results that the example of $name states',
    async ({ code }) => {
      // A stated result that is never reached fails the count, and so does an example that states none.
      expect.assertions(code.match(/\/\/ =>/g)?.length ?? 1);
      await runExample(code, library);
    },
  );
});
