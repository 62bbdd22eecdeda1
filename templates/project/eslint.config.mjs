import tseslint from 'typescript-eslint';

export default tseslint.config(tseslint.configs.base, {
  files: ['**/*.ts'],
  languageOptions: { parserOptions: { projectService: true } },
  rules: {
    // A signal is an object, so `if (signal)` is always true. Use when(signal, ...).
    '@typescript-eslint/strict-boolean-expressions': 'error',
  },
});
