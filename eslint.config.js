import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of src/, the most basic first. Each may import only from the rows before its own. */
const LAYERS = [
  ['base'],
  ['packaging', 'io'],
  ['baseline'],
  ['project'],
  ['report', 'runners'],
  ['config'],
  ['environment', 'ci'],
  ['resolver'],
  ['sections', 'testing'],
  ['trials'],
  ['diagnosis', 'publish', 'surroundings'],
  ['repair'],
  ['advance', 'bounds', 'hold', 'watch'],
  ['wording'],
  ['commands'],
  ['mcp'],
  ['action', 'cli', 'api'],
];

/** Code that only computes: it reads no file, starts no program, makes no request and does not look at the clock. */
const PURE = [
  'src/project/{groups,lock}-in-use.ts',
  'src/{base,packaging,report/formats,report/rules,sections,diagnosis/search,diagnosis/checker}/**',
  'src/report/{finding,policy,merge-reports,rule*}.ts',
];
/** The files of a section that collect its facts. All its other files judge them. */
const COLLECTORS = ['src/sections/**/{collect-*,*-section,section-table,run-sections}.ts'];
const IMPURE_IMPORTS = [
  '^node:(?!crypto$|vm$)',
  '/(io|config|environment|resolver|ci)/',
  '/project/(?!(project|groups-in-use|lock-in-use)\\.js)',
  '/(collect-[\\w-]+|[\\w-]+-section|baseline-file|saved-reports|verdict)\\.js$',
];

const importDirections = LAYERS.flatMap((row, level) =>
  row.map((folder) => ({
    target: `src/${folder}`,
    from: LAYERS.slice(level)
      .flat()
      .filter((other) => other !== folder)
      .map((other) => `src/${other}`),
    message: `src/${folder}/ may import only the folders before it in eslint.config.js.`,
  })),
);

export default defineConfig(
  { ignores: ['dist', '.build', '.tools', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { curly: ['error', 'multi-line'], 'no-nested-ternary': 'error' } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      'import-x/no-restricted-paths': ['error', { zones: importDirections }],
    },
  },
  {
    files: PURE,
    ignores: COLLECTORS,
    rules: {
      'no-restricted-globals': ['error', 'process', 'fetch'],
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [{ regex: IMPURE_IMPORTS.join('|'), allowTypeImports: true, message: 'This file must stay pure.' }],
        },
      ],
    },
  },
  {
    files: ['src/diagnosis/checker/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/search/', message: 'The checker shares no logic with the search.' }] },
      ],
    },
  },
  // tsc reports undefined names in the scripts, and it knows Node's globals.
  { files: ['**/*.js'], rules: { 'no-undef': 'off' } },
);
