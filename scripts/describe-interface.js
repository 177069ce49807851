// All that users can write against, as plain data. A test compares it with the record of this version in fixtures/.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, parseAllDocuments } from 'yaml';

/** @typedef {{ wrapped?: Schema, item?: Schema, entries?: Record<string, Schema> }} Schema */

/** @type {(schema: Schema, prefix: string) => string[]} */
function fieldsOf({ wrapped, item, entries = {} }, prefix) {
  const inner = wrapped ?? item;
  if (inner) return fieldsOf(inner, prefix);
  return Object.entries(entries).flatMap(([key, schema]) => [prefix + key, ...fieldsOf(schema, `${prefix}${key}.`)]);
}

/** @type {<T, R>(table: Record<string, T>, change: (value: T, name: string) => R) => Record<string, R>} */
const mapValues = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, value]) => [name, change(value, name)]));

/** @type {(inputs: Record<string, { default?: unknown }>) => Record<string, unknown>} */
const defaultsOf = (inputs) => mapValues(inputs, (input) => input.default ?? null);

/**
 * `load` imports a module by its path in src/.
 * @type {(root: string, load: (path: string) => Promise<ReturnType<typeof JSON.parse>>) => Promise<object>}
 */
export async function describeInterface(root, load) {
  const read = (/** @type {string} */ file) => readFileSync(join(root, file), 'utf8');
  /** @type {typeof import('../src/cli/command-table.js')} */
  const { COMMANDS, COMMON_FLAGS } = await load('cli/command-table.js');
  /** @type {typeof import('../src/cli/flags.js')} */
  const { flag } = await load('cli/flags.js');
  /** @type {typeof import('../src/config/options.js')} */
  const { OPTION_NAMES, option, variableName } = await load('config/options.js');
  const { MODES } = await load('config/plugin-interface.js');
  const { FORMATS } = await load('report/formats/format-table.js');
  const { reportSchema } = await load('report/report-schema.js');
  /** @type {typeof import('../src/report/rule-table.js')} */
  const { RULES } = await load('report/rule-table.js');
  const [action, orb] = [parse(read('action.yml')), parse(read('circleci/orb.yml'))];

  const described = {
    version: (await load('base/product.js')).VERSION,
    commands: mapValues(COMMANDS, ({ operands = [], flags, formats }) => {
      const all = [...flags, ...COMMON_FLAGS].sort();
      return {
        operands,
        flags: all.filter((name) => flag(name).placeholder),
        switches: all.filter((name) => !flag(name).placeholder),
        formats: formats ?? (flags.includes('format') ? Object.keys(FORMATS) : []),
      };
    }),
    settings: Object.fromEntries(
      OPTION_NAMES.map((name) => [
        name,
        { places: option(name).places, variable: variableName(name), default: option(name).default },
      ]),
    ),
    modes: MODES,
    action: { inputs: defaultsOf(action.inputs), outputs: Object.keys(action.outputs) },
    template: { inputs: defaultsOf(parseAllDocuments(read('gitlab/pyguard.yml'))[0]?.toJS().spec.inputs) },
    orb: { command: defaultsOf(orb.commands.check.parameters), job: defaultsOf(orb.jobs.check.parameters) },
    rules: mapValues(RULES, ({ section, severity }) => ({ section, severity })),
    reportFields: fieldsOf(reportSchema, '').sort(),
    functions: Object.keys(await load('api/index.js')).sort(),
  };
  // The repository's name is the publisher's choice, and no part of the interface.
  return JSON.parse(
    JSON.stringify(described).replaceAll((await load('base/product.js')).REPOSITORY, 'org/pyguard-action'),
  );
}
