import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import type { Variables } from '../../base/runtime.js';
import { oneLine, shellQuote } from '../../base/text.js';
import { writtenInputs } from '../../ci/gitlab-inputs.js';
import { holdJob } from '../../commands/hold.js';
import { type PluginResult, runPlugin } from '../../commands/plugin.js';
import { type Session, withSettings } from '../../commands/session.js';
import { inputLayer } from '../../config/layers.js';
import { option, type OptionName, variableName } from '../../config/options.js';
import { inputVariable, type Mode, type Outputs, parseMode, PLUGIN_PATHS } from '../../config/plugin-interface.js';
import { writeAtomically } from '../../io/files.js';
import { repositoryPath } from '../../report/report.js';
import { CEILINGS_FILE, constraintVariables, HOLD_FILE } from '../../resolver/job-constraints.js';
import type { Arguments, Handler } from '../handler.js';
import { reportWriter } from '../output.js';

const FORMATS = ['junit', 'codequality', 'html'] as const;

export const handleCi: Handler = async (outer, args) => {
  const { variables } = outer;
  const mode = parseMode(variables[inputVariable('mode')]);
  // A job can be handed the files of an earlier one, which must not pass for its own.
  for (const format of [...FORMATS, 'report'] as const) rmSync(PLUGIN_PATHS[format], { force: true });
  if (mode !== 'watch') writeOutputs({ passed: false });

  const written = writtenInputs(variables);
  const opened = await outer.reopen(inputLayer((name) => inputText(name, variables, written)));
  if (mode === 'hold') return holdInstalls(opened);
  if (mode === 'watch') return watch(opened, variables, args);
  const { 'cache-dir': cache = resolve(PLUGIN_PATHS.cache), reports, workflow } = opened.settings;
  const session = withSettings(opened, {
    'cache-dir': cache,
    reports: reports.length ? reports : [PLUGIN_PATHS.reports],
  });
  const isOwnJob = workflow.length > 0 && (mode === 'advance' || mode === 'merge');
  const result = isOwnJob
    ? await (await import('./ci-workflow.js')).runOwnJob(session, mode)
    : await runPlugin(session, mode);
  if (!result) return 0;
  const code = writeResult(result, mode, args, variables);
  // The watched jobs have passed or failed already.
  return isOwnJob && mode === 'merge' ? 0 : code;
};

/** Nothing is written into the project before the job's end, where a check of its files could stumble over it. */
async function watch(session: Session, variables: Variables, args: Arguments): Promise<number> {
  const { endWatching, FAILS_THE_JOB, startWatching, STATUS } = await import('./ci-watch.js');
  if (variables[STATUS] === undefined) {
    await startWatching(session, variables);
    return 0;
  }
  const result = await endWatching(session, variables);
  writeResult(result, 'watch', args, variables);
  return result.fails ? FAILS_THE_JOB : 0;
}

/** Returns the report's exit code. */
function writeResult({ report, outputs }: PluginResult, mode: Mode, args: Arguments, variables: Variables): number {
  const name = encodeURIComponent(repositoryPath(report.project, report.environment));
  const file = mode === 'merge' ? `${PLUGIN_PATHS.output}/merged.json` : `${PLUGIN_PATHS.reports}/${name}.json`;
  const forDailyRun =
    mode === 'watch' || (mode === 'advance' && report.locks && !report.parts) ? [`json=${PLUGIN_PATHS.report}`] : [];
  const files = [`json=${file}`, ...forDailyRun, ...FORMATS.map((format) => `${format}=${PLUGIN_PATHS[format]}`)];
  writeOutputs({ ...outputs, report: file });
  return reportWriter({ ...args, flags: { report: files } }, variables)(report);
}

/** The job's own shell sources the exports. Later jobs get only the upper bounds, with a path from their own folder. */
async function holdInstalls(session: Session): Promise<number> {
  const { output } = PLUGIN_PATHS;
  const { variables, programs } = await holdJob(session, { output, temporary: tmpdir() });
  const exports = [
    ...Object.entries(variables).map(([name, value]) => `export ${name}=${shellQuote(value)}\n`),
    ...(programs ? [`export PATH=${shellQuote(programs)}:"$PATH"\n`] : []),
  ];
  writeAtomically(resolve(PLUGIN_PATHS.exports), exports.join(''));
  const forLaterJobs = exports.length ? constraintVariables(`${output}/${CEILINGS_FILE}`, session.variables) : {};
  writeOutputs({ passed: true, constraints: `${output}/${HOLD_FILE}` }, Object.entries(forLaterJobs));
  return 0;
}

/** These systems cannot leave a switch unset, so one that has its default value counts only if it is `written`. */
function inputText(name: OptionName, variables: Variables, written: readonly string[]): string | undefined {
  const value = variables[inputVariable(name)]?.trim();
  if (written.includes(name)) return value;
  const { type, default: defaultValue } = option(name);
  return typeof defaultValue === 'boolean' && type.fromText(value ?? '') === defaultValue ? undefined : value;
}

function writeOutputs(outputs: Outputs, variables: readonly [string, string][] = []): void {
  const named = Object.entries(outputs).map(([name, value]) => [variableName(name), String(value)] as const);
  const lines = [...named, ...variables].flatMap(([name, value]) =>
    value === '' ? [] : `${name}=${oneLine(value)}\n`,
  );
  writeAtomically(resolve(PLUGIN_PATHS.dotenv), lines.join(''));
  // Linters and checks for a clean tree pass over what git ignores.
  writeAtomically(resolve(PLUGIN_PATHS.output, '.gitignore'), '*\n');
}
