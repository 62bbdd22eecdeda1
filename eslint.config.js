import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const ours = (...folders) => `(^|/)\\.\\./(${folders.join('|')})/`;
const forbid = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const upward = (...folders) => ({
  regex: ours(...folders),
  message: 'Imports run from cli to designs to lib to sim to hdl.',
});
const internals = (...folders) => ({
  regex: `${ours(...folders)}(?!(testing/)?index\\.js$)`,
  message: 'Use the public entry point, as a user would.',
});
const simulator = {
  regex: `${ours('sim')}|/testing/|^fast-check$`,
  message: 'RTL never imports the simulator.',
};

export default tseslint.config(
  { ignores: ['dist', 'out', 'fuzz-out', 'templates'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: './tsconfig.json' } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      // A signal is an object, so `if (signal)` is always true. This catches it.
      '@typescript-eslint/strict-boolean-expressions': [
        'error',
        {
          allowNullableBoolean: true,
          allowNullableString: true,
          allowNullableNumber: true,
          allowNullableEnum: true,
        },
      ],
    },
  },
  { files: ['examples/**'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'off' } },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  forbid(['hdl/**'], [upward('sim', 'lib', 'designs', 'cli')]),
  forbid(['sim/**'], [upward('lib', 'designs', 'cli')]),
  forbid(['lib/**'], [upward('designs', 'cli'), internals('hdl', 'sim')]),
  forbid(['lib/**'], [upward('designs', 'cli'), internals('hdl'), simulator], ['lib/testing/**']),
  forbid(['designs/**'], [upward('cli'), internals('hdl', 'sim', 'lib')]),
  forbid(
    ['designs/*/**'],
    [upward('cli'), internals('hdl', 'lib'), simulator],
    ['designs/*/verify/**', 'designs/kit/**'],
  ),
);
