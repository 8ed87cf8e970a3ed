import js from '@eslint/js';
import jest from 'eslint-plugin-jest';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Protocol and domain code: importable without Nest, Kafka or Prisma. */
const PURE_LIBS = [
  'beacons',
  'campaigns',
  'channels',
  'flow',
  'hls',
  'markers',
  'openrtb',
  'pods',
  'privacy',
  'reference',
  'scte35',
  'text',
  'units',
  'vast',
  'xml',
];

const kafka = { regex: '^kafkajs', message: 'Only libs/platform/bus speaks to Kafka.' };
const frameworks = {
  regex: `^(@nestjs/|@prisma/|pg$|fastify|#(?!(${PURE_LIBS.join('|')})$))`,
  message: 'A pure library may import only other pure libraries.',
};
const otherPackage = {
  regex: '^(\\.\\./)+((apps|libs)/)?[a-z0-9-]+/src(/|$)',
  message: 'Import a library as #name. Services never import each other: they exchange events.',
};
const libByPath = { regex: '^(\\.\\./)+libs/', message: 'Import a library as #name.' };

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

export default tseslint.config(
  { ignores: ['dist/', 'coverage/', '.breakwater/', 'libs/platform/database/src/generated/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  { files: ['**/*.{ts,tsx}'], extends: [tseslint.configs.recommended] },
  {
    files: [
      '{apps,libs}/*/src/**/*.ts',
      'apps/console/web/src/**/*.{ts,tsx}',
      'bench/**/*.ts',
      'test/{support,faults,releases}/**/*.ts',
    ],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  {
    files: ['apps/console/web/src/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    files: ['**/*.spec.ts'],
    plugins: { jest },
    languageOptions: { globals: globals.jest },
    rules: {
      'jest/expect-expect': ['error', { assertFunctionNames: ['expect', 'expect*', 'fc.assert'] }],
      'jest/no-focused-tests': 'error',
      'jest/no-identical-title': 'error',
      'jest/valid-expect': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Identifier[name=/^(hasCorpus|CORPUS_DIR)$/]',
          message: 'Use describeWithCorpus, by which CI finds the tests to run with the corpus.',
        },
      ],
    },
  },
  forbid(['{apps,libs}/*/src/**'], kafka, otherPackage),
  forbid([`libs/{${PURE_LIBS.join(',')}}/src/**`], kafka, frameworks, otherPackage),
  forbid(['apps/console/web/src/**'], { regex: '^#|/(libs|src)/', message: 'The console uses only the public API.' }),
  forbid(['libs/platform/bus/src/**'], otherPackage),
  // The command hosts the services, so it alone may import them.
  forbid(['apps/cli/src/**'], kafka, libByPath),
);
