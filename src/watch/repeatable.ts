// What PyGuard may run again of a step that it has only watched. A failed step may be a deployment, so whatever is not
// known to be a test, a checker or an install is left alone.
import { installsProject, runsTests } from '../ci/jobs/shell-steps.js';
import { runnerStartedBy } from '../runners/runner-table.js';
import type { FailedStep } from './recording.js';

/** The names of their scripts and modules. The observer knows them by these. */
export const PYTHON_CHECKERS = ['mypy', 'sphinx', 'sphinx-build', 'pre-commit', 'pre_commit'];

const LAUNCHER = String.raw`(?:\w+=\S*\s+)*(?:(?:(?:uv|poetry|pdm|pipenv|pipx|hatch) run|uvx|coverage run|xvfb-run)(?:\s+--?[\w=,.-]+(?:\s+[\w,.]+)??)*?\s+)*(?:\S*python[\d.]*(?:\s+-\w\S*)*?\s+)?(?:-m\s+)?(?:\S*/)?`;
const startedDirectly = (programs: string): RegExp => new RegExp(String.raw`^${LAUNCHER}(?:${programs})(?![\w./-])`);

const CHECKER = startedDirectly([...PYTHON_CHECKERS, 'ruff', 'flake8', 'pylint', 'black', 'isort'].join('|'));
const FRAMEWORK = startedDirectly(String.raw`py\.?test|unittest|(?:manage\.py|django-admin|django) +test`);
const TASK_RUNNER = startedDirectly('make|just|poe|invoke|inv|task');
const CHECKER_TARGET = /[\s=,](?:lint(?:ing)?|ruff|style|mypy|typ(?:e|es|ing|e-?check)|pre-commit)(?![\w-])/;
const TEST_TARGET = /\stests?$/;
const PUBLISHES =
  /deploy|publish|release|upload|twine|\bpush\b|\b(?:kubectl|helm|terraform|ansible|aws|gcloud|az|gh|ssh|scp|rsync|codecov|coveralls)\b/i;
const ONLY_COPIES = /^(?:tee|cat|head|tail|grep)\b/;

/** The command on which the step failed. `| tee log` after it only hides that. */
export function failedCommand({ command, script }: Pick<FailedStep, 'command' | 'script'>): string {
  if (!ONLY_COPIES.test(command)) return command;
  const line = linesOf(script).findLast((text) => text.includes('|') && text.includes(command));
  return (
    line
      ?.slice(0, line.indexOf('|'))
      .replace(/^.*(?:&&|;)/, '')
      .trim() ?? command
  );
}

export function kindOfCommand(
  command: string,
  variables: FailedStep['variables'],
): 'checker' | 'tests' | 'install' | undefined {
  if (installsProject(command) && !TASK_RUNNER.test(command) && /\s(?:install|sync)\b/.test(command)) return 'install';
  // Without the shell's own variables it would be another command.
  const unknown = [...command.matchAll(/\$\{?(\w+)/g)].some(([, name = '']) => variables[name] === undefined);
  if (unknown || /\$\(|`/.test(command) || PUBLISHES.test(command)) return undefined;
  const isRunner = runnerStartedBy(command) !== undefined;
  if (CHECKER.test(command) || ((isRunner || TASK_RUNNER.test(command)) && CHECKER_TARGET.test(command))) {
    return 'checker';
  }
  const isTests = FRAMEWORK.test(command) || (TASK_RUNNER.test(command) && TEST_TARGET.test(command));
  if (/^uv +(?:venv|lock|export)\b/.test(command)) return 'install';
  return isTests || (isRunner && runsTests(command)) ? 'tests' : undefined;
}

/** What prepares tests and changes nothing elsewhere: the shell's own state, files, waiting, and a server in the background. */
const PREPARATION =
  /^(?:(?:\w+=\S*\s*)+$|(?:cd|pushd|export|unset|set|ulimit|echo|printf|sleep|touch|mkdir|true)\b|(?:source|\.) \S*activate$|conda activate |trap ['"]?(?:kill|echo|true)\b|(?:until |while ! )?(?:curl|wget|nc) .*(?:localhost|127\.0\.0\.1)|do sleep\b|done$|.*[^&]&$)/;

/**
 * The step's script up to its tests, where that has more than a test framework's process and all of it is known to be
 * harmless. What follows the tests has never run, and must not now.
 */
export function scriptUpToTests(script: string, variables: FailedStep['variables']): string | undefined {
  const lines = linesOf(script).filter((line) => line.trim() && !line.trim().startsWith('#'));
  const parts = lines.flatMap((line) => `${line}\n`.match(/(?:'[^']*'|"[^"]*"|[<>]&|[^;&\n])+(?:&&|[;&\n])\s*/g) ?? []);
  const commands = parts.map((part) => part.trim().replace(/\s*(?:&&|;)$/, ''));
  const isTests = (command: string): boolean => kindOfCommand(command, variables) === 'tests';
  const kept = commands.slice(0, commands.findLastIndex(isTests) + 1);
  const last = kept.at(-1);
  if (last === undefined || (kept.length === 1 && FRAMEWORK.test(last))) return undefined;
  const isHarmless = (command: string): boolean =>
    isTests(command) || (PREPARATION.test(command) && !PUBLISHES.test(command) && !/\$\(|`/.test(command));
  return kept.every(isHarmless) ? parts.slice(0, kept.length - 1).join('') + last : undefined;
}

function linesOf(script: string): string[] {
  return script.replace(/\\\r?\n/g, ' ').split(/\r?\n/);
}
