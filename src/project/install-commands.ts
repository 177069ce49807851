import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../base/collections.js';
import { ancestors, isInside, listFolder } from '../io/paths.js';
import type { ProcessOptions } from '../io/process.js';
import { ignoredFiles } from './git.js';
import { MANAGERS } from './manager-table.js';
import type { Installation, ProjectOutline, TestRequirements } from './package-manager.js';
import type { ProjectFiles } from './project-files.js';
import { MAIN_GROUP, type Project } from './project.js';
import { sourceFiles } from './source-files.js';

/** How a CI job installs the project, and the command that tests it, where one can be told. */
export interface JobOutline extends Installation {
  readonly test?: string;
}

const TEST_GROUPS = [/^(?:unit-?)?test(?:s|ing)?$/, /test/, /^(?:ci|dev|develop|development)$/];

export async function outlineJob(
  files: ProjectFiles,
  project: Project,
  repositoryFolder: string,
  git: ProcessOptions,
): Promise<JobOutline> {
  const { folder } = files;
  const ignored = await ignoredFiles(listFolder(folder), git);
  const has = (file: string): boolean => existsSync(join(folder, file)) && !ignored.includes(file);
  const pyproject = files.text(join(folder, 'pyproject.toml')) ?? '';
  const test = testCommand(folder, project);
  const outline: ProjectOutline = {
    has,
    hasHereOrAbove: (file) =>
      has(file) ||
      ancestors(folder)
        .slice(1)
        .some((above) => isInside(repositoryFolder, above) && existsSync(join(above, file))),
    hasHashes: (file) => /--hash[= ]|\bhashes\b *=/.test(files.text(join(folder, file)) ?? ''),
    pyprojectMentions: (text) => pyproject.includes(text),
    tests: testRequirements(project),
    lacksPytest: test === PYTEST && !namesPytest(project),
  };
  const best = MANAGERS.flatMap(({ installation }) => installation?.(outline) ?? []).reduce((a, b) =>
    b.rank < a.rank ? b : a,
  );
  const isLocked = project.locks.some(({ main, file }) => main && !ignored.includes(file));
  // Only pip's commands can add a package that the project does not declare.
  const canTest = !outline.lacksPytest || best.isHoldable;
  return { ...best, isHoldable: best.isHoldable && !isLocked, test: canTest ? test : undefined };
}

const PYTEST = 'python -m pytest -q';
const isPytest = ({ name }: { name: string }): boolean => /^pytest(?:-|$)/.test(name);

function namesPytest({ manifests, locks }: Project): boolean {
  return (
    manifests.some(({ declarations }) => declarations.some(isPytest)) || locks.some(({ pins }) => pins.some(isPytest))
  );
}

function testCommand(folder: string, project: Project): string | undefined {
  const tests = sourceFiles(folder).filter((file) => /(?:^|\/)(?:tests?|test_\w+|\w+_test)\.py$/.test(file));
  if (!tests.length) return undefined;
  return !namesPytest(project) && existsSync(join(folder, 'manage.py')) ? 'python manage.py test' : PYTEST;
}

/** The group or file that has pytest comes first, and then one that is named for tests or for development. */
function testRequirements({ manifests, locks }: Project): TestRequirements {
  const lockOf = (file: string): string => locks.find(({ inputs }) => inputs?.includes(file))?.file ?? file;
  const candidates = manifests.flatMap(({ file, main, declarations }) =>
    [...groupBy(declarations, ({ group }) => group)].flatMap(([group, members]) => {
      const [kind = '', name = ''] = group.split(':');
      if (group === MAIN_GROUP && main) return [];
      const label = name || file.replace(/requirements[-_./]?|[-_.]?requirements|\.\w+$/g, '');
      const place = TEST_GROUPS.findIndex((pattern) => pattern.test(label));
      const rank = (members.some(isPytest) ? 0 : 4) + (place < 0 ? 3 : place);
      return rank < 7 ? { rank, found: name ? { [kind]: name } : { file: lockOf(file) } } : [];
    }),
  );
  return candidates.sort((a, b) => a.rank - b.rank)[0]?.found ?? {};
}
