import type { Variables } from '../base/runtime.js';
import { hatch } from './hatch.js';
import { nox } from './nox.js';
import { pixi } from './pixi.js';
import type { Runner } from './runner.js';
import { tox } from './tox.js';

export const RUNNERS: readonly Runner[] = [tox, nox, hatch, pixi];

export const RUNNER_MODULES = RUNNERS.flatMap(({ module }) => module ?? []);
export const RUNNER_VARIABLES = RUNNERS.flatMap(({ variable }) => variable ?? []);

/** The runner that a shell command starts itself. Quoted text, comments and installs of the runner start nothing. */
export function runnerStartedBy(line: string | undefined): Runner | undefined {
  const commands = (line ?? '')
    .replace(/'[^']*'|"[^"]*"|(?<!\S)#.*/g, "''")
    .split(/[;&|\n]/)
    .filter((command) => !/\s(?:install|add|--version)(?:\s|$)/.test(command));
  return RUNNERS.find((runner) => commands.some((command) => runner.command.test(command)));
}

/** The variables under which every runner of a project passes another one on to its environments. */
export function passOnVariable(name: string, projectFolder: string, variables: Variables): Variables {
  return RUNNERS.reduce<Variables>((all, { passOn }) => ({ ...all, ...passOn?.(name, projectFolder, variables) }), {});
}

/** The name of the baseline of one of a runner's environments, in a job whose setting `environment` is `job`. */
export function baselineName(job: string, environment: string): string {
  return job === 'default' || job === environment ? environment : `${job}-${environment}`;
}
