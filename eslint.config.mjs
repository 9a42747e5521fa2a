import js from '@eslint/js';
import tseslint from 'typescript-eslint';
import signalbox from './scripts/lint/rules.cjs';

const tests = ['**/*.test.ts', '**/*.contract.ts', '**/*.fixture.ts', 'test/**'];

export default tseslint.config(
  { ignores: ['dist/', '.cache/', 'coverage/', 'proto/generated/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.{mjs,cjs}'],
    languageOptions: {
      globals: { process: false, console: false, require: false, module: false, exports: false, __dirname: false },
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['**/*.ts'],
    ignores: tests,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: tests, rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['**/*.ts'],
    plugins: { signalbox },
    rules: { 'signalbox/layers': 'error', 'signalbox/no-cycles': 'error', 'signalbox/no-api-comparison': 'error' },
  },
  { files: ['router-sidecar/apis/**'], rules: { 'signalbox/no-api-comparison': 'off' } },
);
