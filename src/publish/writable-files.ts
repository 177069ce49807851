// Which files a report may have written. It comes from a job that ran new third-party code, so it can name any path.
import { join, posix, resolve } from 'node:path';
import { nameMatcher } from '../base/globs.js';
import { memoize } from '../base/memoize.js';
import type { Uses } from '../config/context.js';
import { type Configuration, mergeLayers } from '../config/layers.js';
import { fileLayers } from '../config/settings-files.js';
import { decodeText } from '../io/decode.js';
import { relativePath } from '../io/paths.js';
import { managerByLockName } from '../project/lock-discovery.js';
import { repositoryPath } from '../report/report.js';

export type WritableContext = Uses<'repositoryFolder', 'baseline' | 'locks'>;

/** The base commit of the pull request. Paths start at the root of the repository. */
export interface BaseFiles {
  readonly read: (path: string) => Promise<Buffer | undefined>;
  readonly isFile: (path: string) => Promise<boolean>;
}

export interface WritableFiles {
  readonly isBaseline: (project: string, path: string) => Promise<boolean>;
  /** Whether a lock or an export of the project can be there. It must exist too. */
  readonly isPlaceOfLock: (project: string, path: string) => Promise<boolean>;
}

/** Git's own folder and the workflows, in any spelling that a file system may take for them. */
const FORBIDDEN = /(?:^|\/)(?:\.git(?:hub|lab)?[. ]*|git~\d)(?:\/|$)|[\\:\p{C}]/iu;
const DEFAULT_BASELINE = /^\.pyguard\/[\w.+ -]+\.json$/;
/** A lock in the project's folder or in `requirements/`, or an export one folder down. */
const USUAL_LOCK = /^(?:(?:requirements\/)?[^/]+|[^/.][^/]*\/[^/]*requirements[^/]*\.txt)$/;

/** `path` starts at the project's folder. A workspace's lock is above that. */
function isUsualLock(path: string): boolean {
  const above = /^(?:\.\.\/)+([^/]+)$/.exec(path)?.[1];
  return above ? managerByLockName(above)?.lock.coversWorkspace === true : USUAL_LOCK.test(path);
}

/** The settings that a project's files have in the base commit. The job that publishes often has no checkout. */
export async function committedSettings(
  repositoryFolder: string,
  project: string,
  base: BaseFiles,
): Promise<Configuration> {
  const read = async (file: string): Promise<string | undefined> => {
    const path = relativePath(repositoryFolder, file);
    const bytes = await base.read(path);
    return bytes && decodeText(bytes, path);
  };
  const projectFolder = join(repositoryFolder, repositoryPath(project, ''));
  return mergeLayers(await fileLayers({ repositoryFolder, projectFolder, read }, undefined));
}

export function writableFiles({ repositoryFolder, settings }: WritableContext, base: BaseFiles): WritableFiles {
  const inRepository = (file: string): string => relativePath(repositoryFolder, file);
  /** A file in an unusual place must be named by this job's own settings, or by the project's in the base commit. */
  const settingsOf = memoize(async (project) => {
    const projectFolder = join(repositoryFolder, repositoryPath(project, ''));
    const { settings: committed } = await committedSettings(repositoryFolder, project, base);
    const named = (value: string): string => inRepository(resolve(projectFolder, value));
    return {
      baselines: [settings.baseline ?? [], committed.baseline ?? []].flat().map(named),
      locks: [...(settings.locks ?? []), ...(committed.locks ?? [])].map(named),
    };
  });
  const isBelowFile = memoize(async (project) => {
    const segments = repositoryPath(project, '').split('/').filter(Boolean);
    const folders = segments.map((_, index) => segments.slice(0, index + 1).join('/'));
    return (await Promise.all(folders.map(base.isFile))).includes(true);
  });
  const inProject = (project: string, path: string): string =>
    posix.relative(`/${repositoryPath(project, '')}`, `/${path}`);

  return {
    async isBaseline(project, path) {
      if (FORBIDDEN.test(path)) return false;
      if (!DEFAULT_BASELINE.test(inProject(project, path))) return (await settingsOf(project)).baselines.includes(path);
      return !(await isBelowFile(project));
    },
    async isPlaceOfLock(project, path) {
      if (FORBIDDEN.test(path)) return false;
      return isUsualLock(inProject(project, path)) || nameMatcher((await settingsOf(project)).locks)(path);
    },
  };
}
