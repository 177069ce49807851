import { stringify } from 'smol-toml';
import { groupBy } from '../../../base/collections.js';
import type { Requirement } from '../../../packaging/requirement.js';
import { type LockUpdate, TEMPORARY_GROUP, type UpdateStep } from '../../locks/lock-update.js';
import type { ProjectFiles } from '../../project-files.js';
import { pyprojectIn } from '../pyproject/workspace.js';

/** Poetry gives every line of an export a marker for the project's Pythons. */
export function isPoetryExport(text: string): boolean {
  const pins = text.match(/^\w[\w.[\],-]*==.*/gm) ?? [];
  return pins.length > 0 && pins.every((line) => /; .*python_(?:full_)?version/.test(line));
}

/** Poetry resolves all groups together, so a range in one binds the others. Locking again takes the group out. */
export function poetryUpdate(cwd: string, groups: readonly string[], files: ProjectFiles): LockUpdate {
  const path = pyprojectIn(cwd);
  const withGroup = (constraints: readonly Requirement[]): UpdateStep['manifest'] => {
    const ranges = [...groupBy(constraints, ({ name }) => name)].map(
      ([name, own]) => [name, own.map(({ specifier }) => specifier).join()] as const,
    );
    const group = { [TEMPORARY_GROUP]: { dependencies: Object.fromEntries(ranges) } };
    return { path, text: `${files.text(path) ?? ''}\n${stringify({ tool: { poetry: { group } } })}\n` };
  };
  // Poetry makes an environment even to lock. This keeps that in the copy of the project, and out of its cache.
  const place = { cwd, variables: { POETRY_VIRTUALENVS_IN_PROJECT: 'true' } };
  const update = { ...place, command: ['poetry', 'update', '--lock', '--no-interaction'] };
  // Poetry 2 keeps the versions by default, and no longer has the flag.
  const relock = { ...place, command: ['poetry', 'lock', '--no-update'], fallbackCommand: ['poetry', 'lock'] };
  return {
    // `poetry check` is no step, since it also fails over things such as a missing README.
    steps: (constraints) => (constraints.length ? [{ ...update, manifest: withGroup(constraints) }, relock] : [update]),
    install: { command: ['poetry', 'install', '--no-interaction'], cwd },
    exportCommands(text) {
      if (!isPoetryExport(text)) return [];
      const choices = groups.flatMap((group) => [`--with=${group}`, `--only=${group}`]).map((flag) => [flag]);
      const all = groups.length ? [`--with=${groups.join()}`] : [];
      return [[], all, ['--all-extras'], ['--all-extras', ...all], ...choices].map((flags) => [
        ...['poetry', 'export', ...flags],
        ...(text.includes('--hash=') ? [] : ['--without-hashes']),
        ...(text.includes('index-url') ? [] : ['--without-urls']),
      ]);
    },
  };
}
