import { existsSync } from 'node:fs';
import { devNull } from 'node:os';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { unique } from '../base/collections.js';
import type { StreamedProgram, Variables } from '../base/runtime.js';
import { shellQuote } from '../base/text.js';
import { activateEnvironment } from '../environment/activation.js';
import type { Environment } from '../environment/environment.js';
import { findPrograms, realPath, relativePath } from '../io/paths.js';
import { escapeRegExp } from '../io/syntax.js';
import { RUN_COMMANDS } from '../project/manager-table.js';
import type { RunCommand } from '../project/package-manager.js';
import { type Shell, shellProgram } from './shells.js';
import type { Launch } from './test-run.js';

/** The command that passes when the project works. */
export type TestCommand = { readonly cwd: string } & (
  | { readonly kind: 'shell'; readonly line: string; readonly shell?: Shell }
  /** The words after `--`. */
  | { readonly kind: 'words'; readonly words: readonly string[] }
  /** The Python processes that a watched job has started, one after the other and without the scripts around them. */
  | { readonly kind: 'processes'; readonly launches: readonly Launch[] }
);

export type Program = Omit<StreamedProgram, 'onOutput'>;

/** An environment in which the command can run. */
export interface TestEnvironment {
  readonly python: string;
  readonly isVirtual: boolean;
  /** For a trial, the inspected environment that it stands in for. Nothing may lead back there. */
  readonly replaces?: Pick<Environment, 'executable' | 'venv'>;
  /** The folder of another environment, into which the command's own installers may install. */
  readonly installTarget?: string;
  /** What its interpreter needs on top of the job's variables. */
  readonly variables?: Variables;
  /** A command such as `uv run` chooses and fills its environment as it does without PyGuard. */
  readonly leavesToolsAlone?: boolean;
}

const START_OF_COMMAND = String.raw`(?:^|[;&|(\n])\s*(?:\w+=\S*\s+)*`;

const DROPPED_PREFIXES = RUN_COMMANDS.flatMap(({ prefixToDrop }) => prefixToDrop ?? []);
const DROPPED_PREFIX = new RegExp(String.raw`(${START_OF_COMMAND})(?:${DROPPED_PREFIXES.join('|')}) (?:-- )?`, 'g');
/** With these variables, an installer in the command would leave a trial for the user's own Python. */
const OTHER_PYTHON_VARIABLES = RUN_COMMANDS.flatMap(({ pythonVariables = [] }) => pythonVariables);

export function commandLine(command: TestCommand): string {
  switch (command.kind) {
    case 'shell':
      return command.line;
    case 'words':
      return command.words.map(shellQuote).join(' ');
    case 'processes':
      return unique(command.launches.map((launch) => launchLine(launch, command.cwd))).join(' && ');
  }
}

/** A process as a person would start it from a folder, in its activated environment. */
function launchLine({ words: [python = '', ...args], cwd }: Launch, from: string): string {
  const isInstalled = (word = ''): boolean =>
    isAbsolute(word) && (dirname(word) === dirname(python) || word.endsWith('.exe'));
  const words = args.map((word) => (isInstalled(word) ? basename(word, '.exe') : word));
  const line = (isInstalled(args[0]) ? words : ['python', ...words]).map(shellQuote).join(' ');
  const way = relativePath(from, realPath(cwd));
  return way === '.' ? line : `(cd ${shellQuote(way)} && ${line})`;
}

/** Whether one of its commands is this program, found on `PATH`. Quoted text is an argument, and starts nothing. */
export function startsProgram(command: TestCommand, program: string): boolean {
  const unquoted = commandLine(command).replace(/'[^']*'|"[^"]*"/g, "''");
  return new RegExp(String.raw`${START_OF_COMMAND}${escapeRegExp(program)}(?![\w./-])`).test(unquoted);
}

/** What to start so that the command runs inside an environment, or without one as the job would run it. */
export function programIn(
  given: TestEnvironment | undefined,
  command: Exclude<TestCommand, { kind: 'processes' }>,
  stepVariables: Variables,
): Program {
  const { cwd } = command;
  const jobVariables = withoutStartupFile(stepVariables);
  const installs =
    !given?.replaces && RUN_COMMANDS.some(({ installsMore }) => installsMore?.test(commandLine(command)));
  const environment = given && installs ? { ...given, leavesToolsAlone: true } : given;
  const variables = environment ? variablesIn(environment, jobVariables) : { ...jobVariables, ...QUIET_PLUGIN };
  const redirect = (word: string): string => (environment ? redirectScript(word, cwd, environment) : word);
  const hasTools = DROPPED_PREFIXES.every((prefix) => findPrograms(prefix.split(' ')[0] ?? '', variables).length);
  const dropsPrefix = environment && !(environment.leavesToolsAlone && hasTools);
  if (command.kind === 'words') {
    const words = dropsPrefix ? withoutDroppedPrefix(command.words) : command.words;
    return { cwd, variables, command: words.map(redirect) };
  }
  const line = command.line
    .replace(DROPPED_PREFIX, dropsPrefix ? '$1' : '$&')
    .replace(/(["'])([^"'\n]*)\1|[^\s"';&|()<>=]+/g, (token, quote: string | undefined, quoted: string | undefined) => {
      const word = (quoted ?? token).replace(/^\$(?:PWD|\{PWD\})(?=\/)/, '.');
      const target = redirect(word);
      if (target === word) return token;
      return quote || /\s/.test(target) ? `"${target}"` : target;
    });
  return { cwd, variables, ...shellProgram(line, command.shell, jobVariables) };
}

/**
 * CircleCI keeps a job's variables in the file `BASH_ENV`, which the shell of this step has read already. If the test
 * command's shell read it again, that would undo the observer's `PYTHONPATH` and a trial's `PATH`.
 */
function withoutStartupFile(variables: Variables): Variables {
  return variables.CIRCLECI && variables.BASH_ENV ? { ...variables, BASH_ENV: devNull } : variables;
}

/** What to start so that one test process of the command runs again inside a trial. */
export function relaunchIn(environment: TestEnvironment | undefined, { words, cwd, variables }: Launch): Program {
  if (!environment) return { command: words, cwd, variables };
  // The scripts of the first run may be gone with their environment.
  const [executable = '', ...rest] = words;
  const original = { ...environment, replaces: environment.replaces && { ...environment.replaces, executable } };
  const args = rest.map((word) => redirectScript(redirectScript(word, cwd, original), cwd, environment));
  return { cwd, variables: variablesIn(environment, variables), command: [environment.python, ...args] };
}

function withoutDroppedPrefix(words: readonly string[]): readonly string[] {
  const prefixes = DROPPED_PREFIXES.map((prefix) => prefix.split(' '));
  const found = prefixes.find((prefix) => prefix.every((word, index) => word === words[index]));
  return words.slice(found?.length);
}

/** Turns a path such as `.venv/bin/pytest` into that of the trial's own script. */
function redirectScript(word: string, cwd: string, { python, replaces }: TestEnvironment): string {
  if (!replaces || !/[\\/]/.test(word)) return word;
  const path = resolve(cwd, word);
  if (realPath(dirname(path)) !== realPath(dirname(replaces.executable))) return word;
  const script = join(dirname(python), basename(path));
  // A system Python shares its folder with programs that belong to no package.
  return replaces.venv || existsSync(script) ? script : word;
}

function variablesIn(
  { python, isVirtual, replaces, installTarget, leavesToolsAlone, variables: own }: TestEnvironment,
  variables: Variables,
): Variables {
  const prefix = dirname(dirname(python));
  // A trial that is no virtual environment is a whole conda environment.
  const replacedScripts = replaces && (replaces.venv ?? !isVirtual) ? dirname(replaces.executable) : undefined;
  const inherited = replacedScripts
    ? withPrefixReplaced(variables, dirname(replacedScripts), prefix, isVirtual)
    : variables;
  return {
    ...activateEnvironment(inherited, python, isVirtual, replacedScripts && realPath(replacedScripts)),
    ...own,
    ...QUIET_PLUGIN,
    ...(isVirtual && !leavesToolsAlone && ofAllTools(({ variablesFor }) => variablesFor?.(prefix, python))),
    ...(installTarget && {
      VIRTUAL_ENV: installTarget,
      ...ofAllTools(({ variablesToInstallInto }) => variablesToInstallInto?.(installTarget)),
    }),
    ...(replaces && Object.fromEntries(OTHER_PYTHON_VARIABLES.map((name) => [name, undefined]))),
  };
}

function ofAllTools(variablesOf: (run: RunCommand) => Variables | undefined): Variables {
  return Object.fromEntries(RUN_COMMANDS.flatMap((run) => Object.entries(variablesOf(run) ?? {})));
}

/** This keeps PyGuard's pytest plugin quiet, or its verdict would pass for that of the tests. */
const QUIET_PLUGIN = { PYGUARD_RUNS_THE_TESTS: '1' };

const JOB_FILES = ['GITHUB_OUTPUT', 'GITHUB_ENV', 'GITHUB_PATH', 'GITHUB_STEP_SUMMARY'];

/** A trial must not write to the outputs or the summary of the job. */
export function withoutJobFiles(variables: Variables): Variables {
  return {
    ...variables,
    ...Object.fromEntries(JOB_FILES.filter((name) => variables[name]).map((name) => [name, devNull])),
  };
}

/** Other folders of a virtual environment, such as tox's `tmp`, are not in the trial. conda's packages have data anywhere. */
function withPrefixReplaced(variables: Variables, old: string, prefix: string, isVirtual: boolean): Variables {
  const folders = isVirtual ? String.raw`(?:bin|lib|Lib|Scripts)\b` : '';
  const pattern = new RegExp(String.raw`${escapeRegExp(old)}(?=$|[:;]|[\\/]${folders})`, 'g');
  return Object.fromEntries(
    Object.entries(variables).map(([name, value]) => [name, value?.replace(pattern, () => prefix)]),
  );
}
