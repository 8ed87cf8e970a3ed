// An ESLint rule against import cycles between files, between a service's features, and between libraries.
// The usual plugins see only files and pass over type imports, which tangle a reader just as much.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import ts from 'typescript';

/** Each way of grouping files. A file that belongs to no group is left out of that check. */
const GROUPINGS = {
  files: (file) => file,
  // The files at the top of a service make one group, since its root module imports every feature.
  features: (file) => /^(apps\/.*?\/src\/(?:[^/]+\/)?)/.exec(file)?.[1],
  libraries: (file) => /^(libs\/.*?)\/src\//.exec(file)?.[1],
};
const IS_SOURCE = /^(?!.*\/(?:generated|node_modules)\/).*\.tsx?$/;

function resolveImport(root, from, specifier) {
  if (specifier.startsWith('#')) return `libs/${specifier.slice(1)}/src/index.ts`;
  if (!specifier.startsWith('.')) return undefined;
  const base = posix.join(posix.dirname(from), specifier.replace(/\.js$/, ''));
  return ['.ts', '.tsx', '/index.ts'].map((ending) => base + ending).find((file) => existsSync(join(root, file)));
}

const parsed = new Map();

/** The files that `file` imports. It is parsed again only when it changes, which matters in an editor. */
function readImports(root, file) {
  const path = join(root, file);
  const { mtimeMs } = statSync(path);
  if (parsed.get(path)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = ts.preProcessFile(readFileSync(path, 'utf8'));
    const imports = importedFiles.flatMap(({ fileName }) => resolveImport(root, file, fileName) ?? []);
    parsed.set(path, { mtimeMs, imports });
  }
  return parsed.get(path).imports;
}

/** For each grouping, the groups that each group imports. */
function buildGraphs(root, folders) {
  const files = folders
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)))
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => IS_SOURCE.test(file) && !/^(apps|libs)\/.*\/test\//.test(file));
  return Object.entries(GROUPINGS).map(([kind, groupOf]) => {
    const edges = new Map();
    for (const file of files) {
      const group = groupOf(file);
      if (group === undefined) continue;
      edges.set(group, new Set([...(edges.get(group) ?? []), ...readImports(root, file).map(groupOf)]));
    }
    return { kind, groupOf, edges };
  });
}

/** The shortest chain of imports from one group to another, or undefined if there is none. */
function findPath(edges, from, to) {
  const paths = new Map([[from, [from]]]);
  for (const [group, path] of paths) {
    if (group === to) return path;
    for (const next of edges.get(group) ?? []) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}

const GRAPH_LIFE_MS = 10_000;
let cached;

function currentGraphs(root, folders) {
  if (cached?.root !== root || Date.now() > cached.untilMs) {
    cached = { root, graphs: buildGraphs(root, folders), untilMs: Date.now() + GRAPH_LIFE_MS };
  }
  return cached.graphs;
}

export default {
  meta: {
    type: 'problem',
    schema: [{ type: 'array', items: { type: 'string' } }],
    messages: { cycle: 'This import closes a cycle between {{kind}}: {{path}}' },
  },
  create(context) {
    const file = relative(context.cwd, context.filename).replaceAll(sep, '/');
    const graphs = currentGraphs(context.cwd, context.options[0]);
    const check = ({ source }) => {
      const target = source && resolveImport(context.cwd, file, source.value);
      for (const { kind, groupOf, edges } of target ? graphs : []) {
        const [from, to] = [groupOf(file), groupOf(target)];
        const back = from && to && from !== to && findPath(edges, to, from);
        if (back)
          context.report({ node: source, messageId: 'cycle', data: { kind, path: [from, ...back].join(' → ') } });
      }
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
