import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const INNER = [
  'config',
  'environment',
  'project',
  'upstream',
  'checks',
  'formats',
  'hosts',
  'io',
  'packaging',
  'model',
];

/** What each folder of src/ may import. docs/architecture.md gives the reasons. */
const MAY_IMPORT = {
  action: ['workflows', ...INNER],
  cli: ['workflows', ...INNER],
  api: ['workflows', ...INNER],
  workflows: INNER,
  config: ['io', 'model'],
  environment: ['io', 'packaging', 'model'],
  project: ['io', 'packaging', 'model'],
  upstream: ['project', 'io', 'packaging', 'model'],
  checks: ['packaging', 'model'],
  formats: ['model'],
  hosts: ['io', 'model'],
  io: ['model'],
  packaging: [],
  model: [],
};
const PURE = ['checks', 'formats', 'packaging', 'model'];

const importDirections = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const others = Object.keys(MAY_IMPORT).filter((name) => name !== folder && !allowed.includes(name));
  const banned = [`^(\\.\\.\\u002F)+(${others.join('|')})\\u002F`];
  if (folder !== 'action') banned.push('^@actions');
  if (PURE.includes(folder)) banned.push('^node:(?!crypto)');
  const nodes = 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration';
  const selector = `:matches(${nodes})[source.value=/${banned.join('|')}/]`;
  const message = `src/${folder}/ may import only: ${allowed.join(', ') || 'itself'}.`;
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-syntax': ['error', { selector, message }] } };
});

export default defineConfig(
  { ignores: ['dist', '.build', '.tools'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.{ts,cts}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-require-imports': ['error', { allowAsImport: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  // tsc reports undefined names in the scripts, and it knows Node's globals.
  { files: ['**/*.{js,cjs}'], rules: { 'no-undef': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  importDirections,
);
