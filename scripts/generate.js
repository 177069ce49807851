// Writes the files that follow from the option, rule and command tables. It reads those from .build/.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toJsonSchema } from '@valibot/to-json-schema';
import { format, resolveConfig } from 'prettier';
import { stringify } from 'yaml';
import { ROOT } from './tools.js';

/** @type {(path: string) => ReturnType<typeof JSON.parse>} */
const load = (path) => import(pathToFileURL(join(ROOT, '.build', path)).href);

/** @type {typeof import('../src/config/options.js')} */
const { option, OPTION_NAMES, optionsIn, schemaOf } = await load('config/options.js');
/** @type {typeof import('../src/action/interface.js')} */
const { MODE_HELP, OUTPUTS } = await load('action/interface.js');
/** @type {typeof import('../src/model/rules.js')} */
const { RULES, SECTIONS } = await load('model/rules.js');
/** @type {typeof import('../src/cli/commands.js')} */
const { COMMANDS } = await load('cli/commands.js');

const NOTICE = '# Written by `npm run bundle` from the option table in src/config/options.ts.\n';

/** @type {(path: string, text: string) => Promise<void>} */
async function write(path, text) {
  const filepath = join(ROOT, path);
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

/** @type {(rows: string[][]) => string} */
const table = ([head = [], ...rows]) =>
  [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

/** Replaces what stands between a page's `<!-- generated -->` and `<!-- /generated -->`. */
const fill = (/** @type {string} */ page, /** @type {string} */ text) =>
  write(
    page,
    readFileSync(join(ROOT, page), 'utf8').replace(
      /(?<=<!-- generated -->)[^]*(?=<!-- \/generated -->)/,
      () => `\n\n${text}\n\n`,
    ),
  );

/** @type {(name: import('../src/config/options.js').OptionName) => string} */
function described(name) {
  const { help, type, default: usual } = option(name);
  const choices = type.placeholder?.includes('|') ? ` One of ${type.placeholder.replaceAll('|', ', ')}.` : '';
  return help + choices + (usual === undefined || typeof usual === 'object' ? '' : ` Default: \`${usual}\`.`);
}

// Defaults stay out of action.yml, where they would win over the user's settings file.
const inputs = Object.fromEntries(optionsIn('input').map((name) => [name, { description: described(name) }]));
const action = {
  name: 'PyGuard',
  description: 'Catch drift in a Python environment before it breaks the build.',
  branding: { icon: 'shield', color: 'blue' },
  inputs: { mode: { description: MODE_HELP }, ...inputs, token: { ...inputs.token, default: '${{ github.token }}' } },
  outputs: Object.fromEntries(Object.entries(OUTPUTS).map(([name, description]) => [name, { description }])),
  runs: { using: 'node24', main: 'dist/action/index.js' },
};
await write('action.yml', NOTICE + stringify(action, { lineWidth: 116 }));

const schema = toJsonSchema(schemaOf(optionsIn('file')), { errorMode: 'ignore' });
for (const name of optionsIn('file')) Object.assign(schema.properties?.[name] ?? {}, { description: described(name) });
await write('docs/config.schema.json', JSON.stringify({ title: 'PyGuard settings', ...schema }));

await fill(
  'docs/settings.md',
  table([
    ['Setting', 'Given as', 'Meaning'],
    ...OPTION_NAMES.map((name) => [`\`${name}\``, option(name).places.join(', '), described(name)]),
  ]),
);
await fill(
  'docs/github.md',
  table([['Output', 'Meaning'], ...Object.entries(OUTPUTS).map(([name, help]) => [`\`${name}\``, help])]),
);
await fill(
  'docs/commands.md',
  table([
    ['Command', 'Does'],
    ...Object.entries(COMMANDS).map(([name, { operands = [], summary }]) => [
      `\`${[name, ...operands].join(' ')}\``,
      summary,
    ]),
  ]),
);
const rules = SECTIONS.flatMap((section) => Object.entries(RULES).filter(([, rule]) => rule.section === section));
await fill(
  'docs/rules.md',
  table([
    ['Rule', 'Section', 'Severity', 'Meaning'],
    ...rules.map(([id, { section, severity, help }]) => [`\`${id}\``, section, severity, help]),
  ]),
);
