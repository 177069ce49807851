import { dictionary, type Dictionary, keysOfBoth, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { didYouMean } from '../base/suggestions.js';
import { baselinePath } from '../baseline/baseline-file.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import { programLimits } from '../config/context.js';
import { displayPath, relativePath } from '../io/paths.js';
import { normalizeName } from '../packaging/name.js';
import { fileHistory, gitRefusal } from '../project/git.js';
import type { Session } from './session.js';

/** One package's move in one commit. A missing version means that it was not installed. */
export interface VersionChangeEntry {
  readonly commit: string;
  readonly date: string;
  readonly title: string;
  readonly package: string;
  readonly before?: string;
  readonly after?: string;
}

/** When each version arrived in the baseline, newest first. */
export async function history(session: Session, wanted: string | undefined): Promise<VersionChangeEntry[]> {
  const file = baselinePath(session);
  const options = { ...programLimits(session), cwd: session.projectFolder };
  const log = await fileHistory(relativePath(session.projectFolder, file), options);
  if (!log?.revisions.length) {
    const refusal = await gitRefusal(options);
    if (refusal) throw new UserError(`${refusal}.`);
    throw new UserError(
      `git has no history of ${displayPath(file)}. Commit the baseline, and run this in the repository with git on PATH.`,
    );
  }
  if (log.shallow) {
    session.log.warn(
      'This clone is shallow, so its oldest commit stands for all earlier ones. Run `git fetch --unshallow`.',
    );
  }

  const changes = log.revisions.flatMap(({ before, after, ...revision }) => {
    const old = versionsIn(before);
    const now = versionsIn(after);
    if (!now) {
      session.log.warn(`The baseline of commit ${revision.commit.slice(0, 7)} cannot be read, and was skipped.`);
    }
    // After a damaged revision, the comparison is with the last one that could be read.
    const earlier =
      old ??
      log.revisions
        .slice(log.revisions.findIndex(({ commit }) => commit === revision.commit))
        .map((item) => versionsIn(item.before))
        .find(Boolean) ??
      {};
    if (!now) return [];
    return keysOfBoth(earlier, now)
      .filter((name) => earlier[name] !== now[name])
      .map((name) => ({ ...revision, package: name, before: earlier[name], after: now[name] }));
  });
  if (wanted === undefined) return changes;
  const own = changes.filter((change) => change.package === normalizeName(wanted));
  if (own.length) return own;
  throw new UserError(
    `${wanted} was never in ${displayPath(file)}. ${didYouMean(wanted, unique(changes.map((change) => change.package)))}`,
  );
}

function versionsIn(text: string | undefined): Dictionary<string> | undefined {
  if (text === undefined) return dictionary([]);
  try {
    const { python, packages, condaPackages } = parseBaseline(text, '');
    const versions = [...Object.entries(condaPackages), ...Object.entries(packages)].flatMap(([name, { version }]) =>
      version ? [[name, version] as const] : [],
    );
    return dictionary([...versions, ['python', python.version]]);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
