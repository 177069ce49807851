// The branch of the pull request that `advance` keeps, and the one commit on it.
import pLimit from 'p-limit';
import { compareText } from '../base/collections.js';
import type { BaseCommit } from '../ci/build.js';
import { shortDigest } from '../io/digest.js';
import type { Report } from '../report/report.js';
import type { Branch, BranchState, Host, NewCommit } from './hosts/host.js';

/** A file as the base commit has it, and as it would be. Undefined means that it is not there. */
export interface FileChange {
  /** From the root of the repository. */
  readonly path: string;
  readonly before: string | undefined;
  readonly after: string | undefined;
}

export interface AdvanceBranch {
  readonly name: string;
  readonly api: Branch;
  /** Absent while there is no such branch. */
  readonly state?: BranchState;
}

/** The last line of PyGuard's commit has digests of the files before and after it. */
const TRAILER = /^PyGuard-Change: \w+\.\.(\w+)\s*$/m;

export async function findBranch(host: Host, base: BaseCommit, report: Report): Promise<AdvanceBranch> {
  const scope = [base.branch, report.project, report.environment].filter((part) => part !== '.' && part !== 'default');
  const suffix = `advance-${scope.join('-').replace(/[^\w.-]+|\.(?=\.|$|lock$)/g, '-')}`;
  const usual = `pyguard/${suffix}`;
  const flat = `pyguard-${suffix}`;
  for (const name of [usual, flat]) {
    const api = host.branch(name, base);
    const head = await api.head();
    if (head) return { name, api, state: await api.state(head) };
  }
  // Git cannot have `pyguard/NAME` beside a branch that is named `pyguard`.
  const name = (await host.branch('pyguard', base).head()) ? flat : usual;
  return { name, api: host.branch(name, base) };
}

export function digestOf(changes: readonly FileChange[], side: 'before' | 'after'): string {
  const sorted = changes.toSorted((a, b) => compareText(a.path, b.path));
  return shortDigest(JSON.stringify(sorted.map((change) => [change.path, change[side]])));
}

/** Its message names the base, so that the commit is made again once the base has moved. */
export function commitFor(
  changes: readonly FileChange[],
  { title, base, signsOff }: { title: string; base: BaseCommit; signsOff: boolean },
): NewCommit {
  const trailer = `PyGuard-Change: ${digestOf(changes, 'before')}..${digestOf(changes, 'after')}`;
  return {
    message: `${title}\n\nThe tests pass with these versions on ${base.commit}.\n\n${trailer}\n`,
    files: changes.map(({ path, before, after }) => ({ path, text: after, isNew: before === undefined })),
    signsOff,
  };
}

export function hasCommit({ state }: AdvanceBranch, { message, signsOff }: NewCommit): boolean {
  const [first = ''] = state?.messages ?? [];
  return first.startsWith(message.trimEnd()) && /^Signed-off-by: /m.test(first) === signsOff;
}

/** The content decides, so a merge of the base or an empty commit is no edit, and an amended commit is one. */
export async function isEditedByPerson({ api, state }: AdvanceBranch): Promise<boolean> {
  if (!state?.messages.length || !state.paths.length) return false;
  const digests = state.messages.flatMap((message) => TRAILER.exec(message)?.[1] ?? []);
  if (!digests.length) return true;
  const files = await pLimit(8).map(state.paths, async (path) => ({
    path,
    before: undefined,
    after: (await api.read(path, state.head))?.toString(),
  }));
  return !digests.includes(digestOf(files, 'after'));
}
