// `uv sync` obeys no constraints, but it prefers the versions of the lock that it finds.
import { join } from 'node:path';
import type { Uses } from '../../config/context.js';
import { expandGlob } from '../../io/find-files.js';
import { findPrograms } from '../../io/paths.js';
import { describeFailure, runProcess } from '../../io/process.js';
import { ignoredFiles } from '../../project/git.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { Project } from '../../project/project.js';
import { ceilingLines, type Hold } from '../held-versions.js';

const CI_FILES = ['.github/workflows/*.{yml,yaml}', '.gitlab-ci.yml', '.circleci/config.yml'];
const SECONDS = 600;

type Facts = Uses<'projectFolder' | 'repositoryFolder' | 'variables' | 'log'> & {
  readonly files: ProjectFiles;
  readonly project: Project;
};

/** Where the project uses uv and commits no lock, has uv write one at the held versions. */
export async function holdThroughUvLock(facts: Facts, hold: Hold): Promise<void> {
  const { projectFolder, repositoryFolder, variables, files, project, log } = facts;
  const options = { cwd: projectFolder, variables, seconds: SECONDS };
  const isProject = /^\[project\]/m.test(files.text(join(projectFolder, 'pyproject.toml')) ?? '');
  if (!isProject || !Object.keys(hold.versions).length || project.locks.some(({ manager }) => manager === 'uv')) return;
  const isInCi = CI_FILES.flatMap((glob) => expandGlob(repositoryFolder, glob)).some((path) =>
    /\buv (?:sync|run)\b/.test(files.text(path) ?? ''),
  );
  if (!isInCi && !(await ignoredFiles(['uv.lock'], options)).length) return;

  const [uv] = findPrograms('uv', variables);
  if (!uv) {
    log.note(
      '`uv sync` and `uv run` are not held, since uv is not installed yet. If this job uses them, set up uv first.',
    );
    return;
  }
  const bounds = ceilingLines({ ...hold, marker: undefined }).flatMap((line) => ['--upgrade-package', line]);
  const result = await runProcess([uv, 'lock', '--quiet', ...bounds], options);
  if (result.status === 0) log.note('uv has written `uv.lock` at those versions, for `uv sync` and `uv run`.');
  else log.warn(`\`uv sync\` and \`uv run\` are not held: uv ${describeFailure(result)}.`);
}
