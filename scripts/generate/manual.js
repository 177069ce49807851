import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJsonSchema } from '@valibot/to-json-schema';
import { ROOT } from '../tools.js';
import { describeOption, load, options, write } from './tables.js';

/** @type {typeof import('../../src/report/rule-table.js')} */
const { RULES } = await load('report/rule-table.js');
/** @type {typeof import('../../src/report/rule.js')} */
const { SECTION_NAMES } = await load('report/rule.js');
/** @type {typeof import('../../src/cli/command-table.js')} */
const { COMMANDS, EVERYDAY_COMMANDS } = await load('cli/command-table.js');
const { option, OPTION_NAMES, optionsIn, schemaOf } = options;

/** @type {(rows: string[][]) => string} */
const table = ([head = [], ...rows]) =>
  [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');

/**
 * Replaces what stands between a page's `<!-- generated: NAME -->` and `<!-- /generated -->`.
 * @type {(page: string, blocks: Record<string, string>) => Promise<void>}
 */
function fill(page, blocks) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  const block = /(?<=<!-- generated: (\w+) -->)[^]*?(?=<!-- \/generated -->)/g;
  return write(
    page,
    text.replace(block, (_, name) => `\n\n${blocks[name]}\n\n`),
  );
}

const schema = toJsonSchema(schemaOf(optionsIn('file')), { errorMode: 'ignore' });
for (const name of optionsIn('file')) {
  Object.assign(schema.properties?.[name] ?? {}, { description: describeOption(name) });
}
await write('docs/config.schema.json', JSON.stringify({ title: 'PyGuard settings', ...schema }));

await fill('docs/settings.md', {
  settings: table([
    ['Setting', 'Given as', 'Meaning'],
    ...OPTION_NAMES.map((name) => [`\`${name}\``, option(name).places.join(', '), describeOption(name)]),
  ]),
});

/** @type {(isWanted: (name: string) => boolean) => string} */
const commandTable = (isWanted) =>
  table([
    ['Command', 'Does'],
    ...Object.entries(COMMANDS)
      .filter(([name]) => isWanted(name))
      .map(([name, { operands = [], summary }]) => [`\`${[name, ...operands].join(' ')}\``, summary]),
  ]);
await fill('docs/commands.md', {
  everyday: commandTable((name) => EVERYDAY_COMMANDS.includes(name)),
  commands: commandTable((name) => !EVERYDAY_COMMANDS.includes(name)),
});
const rules = SECTION_NAMES.flatMap((section) => Object.entries(RULES).filter(([, rule]) => rule.section === section));
await fill('docs/rules.md', {
  rules: table([
    ['Rule', 'Section', 'Severity', 'Meaning'],
    ...rules.map(([id, { section, severity, help }]) => [`\`${id}\``, section, severity, help]),
  ]),
});

/** @type {typeof import('../../src/base/limits.js')} */
const { LIMITS } = await load('base/limits.js');
await fill('docs/security.md', {
  limits: table([
    ['What', 'Limit'],
    ['A file', `${LIMITS.fileBytes >> 20} MB`],
    ["A server's reply, or a program's output", `${LIMITS.replyBytes >> 20} MB`],
    ['A source distribution', `${LIMITS.archiveBytes >> 20} MB, ${LIMITS.unpackedArchiveBytes >> 30} GB unpacked`],
    ['The changelogs in it', `${LIMITS.archiveTextBytes >> 20} MB`],
    ['A workflow that `init` edits', `${LIMITS.workflowBytes >> 20} MB`],
    ['A line of a log, a list or a requirements file', `${LIMITS.lineLength} characters`],
    ['A Dockerfile, with its variables filled in', `${LIMITS.expandedDockerfile >> 20} MB`],
    ['Packages in a list, a lock or a requirements file', `${LIMITS.listedPackages}`],
    ['A YAML file', `${LIMITS.yamlBytes >> 20} MB`],
    ...Object.entries(LIMITS.values).map(([format, most]) => [`Values in a ${format} file`, `${most}`]),
    ['Nesting in JSON, TOML and YAML', `${LIMITS.nesting} levels`],
    ['Expansions of YAML aliases', `${LIMITS.yamlAliases}`],
    ['Depth of `-r`, `-c` and `extends`', `${LIMITS.includeDepth} files`],
    ['Reports in one merge', `${LIMITS.reports}, of ${LIMITS.reportBytes >> 20} MB in all`],
  ]),
});
