import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../base/errors.js';
import { CI_NAMES, type CiName, detectCi } from '../ci/ci-systems.js';
import { gitHubSchedule } from '../ci/starters/github-starters.js';
import { STARTERS } from '../ci/starters/starter-table.js';
import { readText, writeAtomically } from '../io/files.js';
import { displayPath, relativePath } from '../io/paths.js';
import { installationOf } from '../project/install-commands.js';
import type { Session } from './session.js';

const FALLBACK_PYTHON = '3.13';

/** Writes a starter for the CI system, and returns what to tell the user. It overwrites nothing. */
export function init(
  { projectFolder, repositoryFolder, variables }: Session,
  wanted: { system?: CiName; schedule: boolean },
): string[] {
  const { schedule } = wanted;
  const inUse = CI_NAMES.find((name) => existsSync(join(repositoryFolder, STARTERS[name].configPath)));
  const system = wanted.system ?? (schedule ? undefined : (detectCi(variables) ?? inUse)) ?? 'github';
  if (schedule && system !== 'github') {
    throw new UserError(
      '--schedule writes a GitHub workflow. Elsewhere, schedule the job with the inputs upstream and issue.',
    );
  }
  const installation = installationOf({ projectFolder, repositoryFolder });
  const starter = (schedule ? gitHubSchedule : STARTERS[system].write)({
    project: relativePath(repositoryFolder, projectFolder),
    python: pythonVersion(projectFolder),
    ...installation,
  });
  const file = join(repositoryFolder, starter.file);
  if (existsSync(file)) {
    return [
      `${displayPath(file)} exists and was left as it is. The starter would be:`,
      '',
      ...starter.text.split('\n'),
    ];
  }
  writeAtomically(file, starter.text);
  if (schedule) return [`Wrote ${displayPath(file)}. It runs every day once it is on the default branch.`];
  if (system !== 'github') {
    return [
      `Wrote ${displayPath(file)}. Check its install step${system === 'bitbucket' ? '' : ', and store a token for the comment as PYGUARD_TOKEN'}.`,
      ...(installation.needs
        ? [`The job needs ${installation.needs} on its PATH: add it to the image or the agent.`]
        : []),
      'Then run `pyguard accept` on the same platform as CI, or `pyguard accept --from` with its JSON report, and commit the baseline.',
    ];
  }
  return [
    `Wrote ${displayPath(file)}. Check its install step, then open a pull request.`,
    "PyGuard's comment there carries the patch that creates the baseline from CI's own environment.",
    'To hear of new, yanked and vulnerable releases before they land, also run `pyguard init --schedule`.',
  ];
}

function pythonVersion(project: string): string {
  const pinned = /^(?:\w+-)?(3\.\d+)/m.exec(readText(join(project, '.python-version')) ?? '');
  const inUse = /^version(?:_info)? = (3\.\d+)/m.exec(readText(join(project, '.venv', 'pyvenv.cfg')) ?? '');
  return (pinned ?? inUse)?.[1] ?? FALLBACK_PYTHON;
}
