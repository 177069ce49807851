// `mode: watch` on GitLab and CircleCI. Its start leaves shell scripts beside the launcher, and one of them runs its end.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../base/errors.js';
import type { Variables } from '../../base/runtime.js';
import { shellQuote } from '../../base/text.js';
import { outputsOf, type PluginResult } from '../../commands/plugin.js';
import type { Session } from '../../commands/session.js';
import { endWatch, failsWatchedJob } from '../../commands/watch-end.js';
import { type JobFacts, type StartedWatch, startWatch } from '../../commands/watch-start.js';
import { inputVariable } from '../../config/plugin-interface.js';
import { requireText } from '../../io/files.js';
import { commentOnPullRequest } from '../../publish/pull-request-comment.js';
import { IN_STEP_VARIABLE } from '../../watch/watch-variables.js';
import type { WatchState } from '../../watch/watched-job.js';

/** plugin.sh names the launcher's folder, and end.sh adds the job's exit status. */
const FOLDER = inputVariable('folder');
export const STATUS = inputVariable('job-status');
/** Any other exit code is an error of PyGuard's own, which must not fail the job. */
export const FAILS_THE_JOB = 3;

export async function startWatching(session: Session, variables: Variables): Promise<void> {
  const folder = variables[FOLDER];
  if (!folder) throw new UserError('Use `.pyguard-watch` of the template or `pyguard/watch` of the orb for this mode.');
  const started = await startWatch(session, jobFacts(variables), folder);
  writeFileSync(join(folder, 'state.json'), JSON.stringify(started.state));
  writeFileSync(join(folder, 'end.sh'), endScript(folder, session.cwd, variables));
  writeFileSync(join(folder, 'start.sh'), startScript(folder, started, variables.CIRCLECI !== undefined));
}

export async function endWatching(session: Session, variables: Variables): Promise<PluginResult & { fails: boolean }> {
  const state = JSON.parse(requireText(join(variables[FOLDER] ?? '', 'state.json'))) as WatchState;
  const endsAt = Date.parse(variables.CI_JOB_STARTED_AT ?? '') + Number(variables.CI_JOB_TIMEOUT) * 1000 || undefined;
  const judged = await endWatch(session, state, {
    hasFailed: variables[STATUS] !== '0',
    endsAt: () => Promise.resolve(endsAt),
  });
  // The job has a token only where no other job writes the comment.
  const { report } =
    session.settings.token && !state.isNewest
      ? await commentOnPullRequest(session, judged, 'drift')
      : { report: judged };
  return { report, outputs: outputsOf(report), fails: failsWatchedJob(report) };
}

/** Only the job's name tells its matrix: `test: [3.13, pg]` on GitLab, and `test-3.13-pg` on CircleCI. Shards share a leg. */
export function jobFacts({ CI_JOB_NAME, CIRCLE_JOB }: Variables): JobFacts {
  const pattern = CI_JOB_NAME ? /^(.*?)(?:: \[(.*)\]| \d+\/\d+)?$/s : /^(.*?)(?:-(\d.*))?$/s;
  const [, job = 'job', values] = pattern.exec(CI_JOB_NAME ?? CIRCLE_JOB ?? 'job') ?? [];
  return { job, matrix: values?.split(CI_JOB_NAME ? ', ' : '-') };
}

const exportLine = ([name, value = '']: [string, string | undefined]): string => `export ${name}=${shellQuote(value)}`;

/** The job's own shell reads it: once on GitLab, and before each step on CircleCI. */
function startScript(folder: string, { variables, programs, hook }: StartedWatch, isCircleCi: boolean): string {
  const end = shellQuote(join(folder, 'end.sh'));
  const exports = [
    ...Object.entries(variables).map(exportLine),
    ...(programs ? [`export PATH=${shellQuote(programs)}:"$PATH"`] : []),
  ];
  const readHook = `if [ -n "\${BASH_VERSION:-}" ] && [ -f ${shellQuote(hook)} ]; then . ${shellQuote(hook)}; fi`;
  if (isCircleCi) {
    // A shell that a step starts reads it too, and must keep what the step has changed.
    return [
      `{ if [ -z "\${${IN_STEP_VARIABLE}:-}" ] && [ -f ${end} ]; then`,
      ...exports,
      readHook,
      `fi; pyguard_end=${end}; } 2>/dev/null`,
      '',
    ].join('\n');
  }
  const trap = `pyguard_exit() {
  set +eux
  if [ -n "\${pyguard_step:-}" ]; then (pyguard_script=; pyguard_step_end "$1" "$2"); fi
  sh ${end} "$1" || [ "$1" != 0 ] || exit 1
  exit "$1"
}
trap 'pyguard_exit "$?" "\${BASH_COMMAND:-}"' EXIT`;
  return [...exports, readHook, trap, ''].join('\n');
}

/** Its argument is the job's exit status so far. */
function endScript(folder: string, cwd: string, variables: Variables): string {
  const inputs = Object.entries(variables).filter(([name]) => name.startsWith(inputVariable('')));
  return [
    `cd ${shellQuote(cwd)} || exit 0`,
    ...inputs.map(exportLine),
    `${STATUS}=$1 ${shellQuote(join(folder, 'bin', 'python'))} -I -m pyguard_ci ci`,
    'status=$?',
    `rm -rf ${shellQuote(folder)}`,
    `[ "$status" != ${FAILS_THE_JOB} ]`,
    '',
  ].join('\n');
}
