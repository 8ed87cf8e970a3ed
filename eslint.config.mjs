import js from '@eslint/js';
import jest from 'eslint-plugin-jest';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import architecture from './scripts/eslint/architecture.mjs';

export default tseslint.config(
  { ignores: ['dist/', 'coverage/', '.breakwater/', 'libs/platform/database/src/generated/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  { files: ['**/*.{ts,tsx}'], extends: [tseslint.configs.recommended] },
  {
    files: [
      'apps/*/src/**/*.ts',
      'libs/**/src/**/*.ts',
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
        {
          selector:
            'CallExpression[callee.property.name=/^to(Strict)?Equal$/] > ArrayExpression > Literal[raw=/^(true|false)$/]',
          message: 'A list of booleans does not say what failed. Assert each value, or name them in an object.',
        },
      ],
    },
  },
  architecture,
);
