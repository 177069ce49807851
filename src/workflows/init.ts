import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readText, writeAtomically } from '../io/files.js';
import { relativePath, shown } from '../io/paths.js';
import type { Session } from './session.js';
import { gitHubSchedule, gitHubStarter } from './starters/github.js';
import { installCommands } from './starters/installer.js';

const FALLBACK_PYTHON = '3.13';

/** Writes a starter for the CI system, and returns what to tell the user. It overwrites nothing. */
export function init({ project, repository }: Session, { schedule }: { schedule: boolean }): string[] {
  const starter = (schedule ? gitHubSchedule : gitHubStarter)({
    project: relativePath(repository, project),
    python: pythonVersion(project),
    install: installCommands(project, repository),
  });
  const file = join(repository, starter.file);
  if (existsSync(file))
    return [`${shown(file)} exists and was left as it is. The starter would be:`, '', ...starter.text.split('\n')];
  writeAtomically(file, starter.text);
  if (schedule) return [`Wrote ${shown(file)}. It runs every day once it is on the default branch.`];
  return [
    `Wrote ${shown(file)}. Check its install step, then open a pull request.`,
    "PyGuard's comment there carries the patch that creates the baseline from CI's own environment.",
    'To hear of new, yanked and vulnerable releases before they land, also run `pyguard init --schedule`.',
  ];
}

function pythonVersion(project: string): string {
  const pinned = /^(?:\w+-)?(3\.\d+)/m.exec(readText(join(project, '.python-version')) ?? '');
  const inUse = /^version(?:_info)? = (3\.\d+)/m.exec(readText(join(project, '.venv', 'pyvenv.cfg')) ?? '');
  return (pinned ?? inUse)?.[1] ?? FALLBACK_PYTHON;
}
