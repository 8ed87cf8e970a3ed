// The rules that hold the code to the shape that docs/internals/code-map.md describes.
import noCycles from './no-cycles.mjs';

/** A library may import from its own layer and from the earlier ones. */
const LAYERS = ['basics', 'formats', 'domain', 'platform', 'shared'];
const PURE_LAYERS = ['basics', 'formats', 'domain'];
const SOURCE_FOLDERS = ['apps', 'libs', 'bench', 'test'];

const kafka = { regex: '^kafkajs', message: 'Only #platform/bus speaks to Kafka.' };
const frameworks = {
  regex: '^(@nestjs/|@prisma/|@fastify/|(pg|fastify|undici)(/|$)|node:(child_process|dgram|fs|https?)(/|$))',
  message: 'This layer is pure: it has no Nest, Prisma, HTTP or files.',
};
const byPath = {
  regex: '^(\\.\\./)+(.+/)?src(/|$)',
  message: 'Import a library as #layer/name. Services never import each other: they exchange events.',
};
const libraryByPath = { regex: '^(\\.\\./)+libs/', message: 'Import a library as #layer/name.' };
const simulator = { regex: '^#simulator', message: 'Only the command, tests and benchmarks use the simulator.' };
const database = {
  regex: '^#platform/database$',
  importNames: ['Database'],
  message: 'Only a repository holds the database.',
};

function layersAbove(layer) {
  const allowed = LAYERS.slice(0, LAYERS.indexOf(layer) + 1);
  return {
    regex: `^#(?!(${allowed.join('|')})/)`,
    message: `The ${layer} layer may import only ${allowed.join(', ')}.`,
  };
}

const forbidImports = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

const decorator = (name) => `Decorator[expression.callee.name=${name}]`;
const QUERY_METHODS =
  /^(query|\$(query|execute)Raw\w*|find(Many|First|Unique)\w*|(create|update|delete)Many\w*|upsert)$/;

/** What may be written only in a file of each kind, by the ending of the file's name. */
const FILE_KINDS = {
  '.module.ts': [{ selector: decorator('Module'), message: 'A Nest module belongs in a *.module.ts file.' }],
  '.controller.ts': [
    { selector: decorator('Route'), message: 'A route belongs in a *.controller.ts file.' },
    { selector: 'CallExpression[callee.property.name=addRaw]', message: 'A route belongs in a *.controller.ts file.' },
  ],
  '.events.ts': [{ selector: decorator('OnEvents'), message: 'An event handler belongs in a *.events.ts file.' }],
  '.repository.ts': [
    {
      selector: `:matches(CallExpression[callee.property.name=${QUERY_METHODS}], TaggedTemplateExpression[tag.property.name=${QUERY_METHODS}])`,
      message: 'A query belongs in a *.repository.ts file.',
    },
  ],
};

function keepToKind(files, ownEnding) {
  const others = Object.entries(FILE_KINDS).flatMap(([ending, rules]) => (ending === ownEnding ? [] : rules));
  return { files, rules: { 'no-restricted-syntax': ['error', ...others] } };
}

const SERVICES = 'apps/!(cli)/src/**/*';
const SHARED = 'libs/shared/*/src/**/*';
/** A reader is the read-only repository of a read model. */
const READERS = 'libs/shared/read-models/src/**/*-reader.ts';
const endingIn = (ending) => [SERVICES + ending, SHARED + ending];

export default [
  {
    files: [`{${SOURCE_FOLDERS.join(',')}}/**/*.{ts,tsx}`],
    plugins: { breakwater: { rules: { 'no-cycles': noCycles } } },
    rules: { 'breakwater/no-cycles': ['error', SOURCE_FOLDERS] },
  },

  // ESLint does not merge a rule's options, so each entry below states all that is forbidden in its files.
  ...PURE_LAYERS.map((layer) =>
    forbidImports([`libs/${layer}/*/src/**`], layersAbove(layer), frameworks, kafka, byPath),
  ),
  forbidImports(['libs/platform/*/src/**'], layersAbove('platform'), kafka, byPath),
  forbidImports(['libs/platform/bus/src/**'], layersAbove('platform'), byPath),
  forbidImports(endingIn('.ts'), simulator, kafka, byPath, database),
  forbidImports([...endingIn('.repository.ts'), READERS], simulator, kafka, byPath),
  forbidImports(['libs/simulator/src/**'], kafka, byPath, {
    regex: '^#(shared/|platform/(?!packaging$))',
    message: 'The simulator reaches Breakwater only through its public routes.',
  }),
  forbidImports(['apps/console/web/src/**'], {
    regex: '^#|/(libs|src)/',
    message: 'The console uses only the public API.',
  }),
  // The command hosts the services, so it alone may import them.
  forbidImports(['apps/cli/src/**'], kafka, libraryByPath),

  keepToKind(endingIn('.ts')),
  ...Object.keys(FILE_KINDS).map((ending) => keepToKind(endingIn(ending), ending)),
  keepToKind([READERS], '.repository.ts'),
];
