// The names under which projects keep their requirements files.
import { basename } from 'node:path';

export const REQUIREMENTS_FOLDER = 'requirements';

export const isRequirementsFile = (path: string): boolean => /\.(?:txt|in)$/.test(path);

/** For a file in the project's own folder. */
export const isNamedForRequirements = (name: string): boolean => name.includes('requirements');

/** For a file in `requirements/`, where any name will do. */
export const mayListRequirements = (name: string): boolean => !/^(?:readme|licen|constraint)/i.test(name);

/** Whether a requirements file is named as the list of what the project itself needs. */
export function isMainList(path: string): boolean {
  return /^(?:requirements|(?:requirements[-_.])?(?:base|main|common|prod|production|runtime))\.(?:txt|in|pip)$/.test(
    basename(path),
  );
}
