import { rangeAllows } from '../packaging/range.js';
import { isInstallable, type WheelTarget } from '../packaging/tags.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import type { IndexFile, ProjectPage } from './simple-page.js';
import { filesOf } from './upstream-client.js';
import type { Blocker } from './upstream-facts.js';

/** What keeps a release from the target Python, or null. One that never had a wheel here is built either way. */
export function findBlocker(
  page: ProjectPage,
  name: string,
  version: string,
  current: WheelTarget,
  target: WheelTarget,
): Blocker | null {
  const hasWheel = (files: readonly IndexFile[], on: WheelTarget): boolean =>
    files.some(({ tag }) => tag && isInstallable(tag, on));
  const allowed = (files: readonly IndexFile[]): IndexFile[] =>
    files.filter(({ requiresPython = '' }) => rangeAllows({ specifier: requiresPython }, target.version));
  const own = filesOf(page, version);
  const runs = (files: readonly IndexFile[]): boolean =>
    hasWheel(own, current) ? hasWheel(allowed(files), target) : allowed(files).length > 0;
  if (!own.length || runs(own)) return null;
  const [clearedBy] = [...page.releases]
    .filter(
      ([later, files]) =>
        isFinalRelease(later) &&
        compareVersionTexts(later, version) > 0 &&
        runs(files.filter(({ yanked }) => yanked === undefined)),
    )
    .map(([later]) => later)
    .sort(compareVersionTexts);
  const clearedOn = clearedBy && allowed(filesOf(page, clearedBy))[0]?.requiresPython;
  return {
    name,
    version,
    requiresPython: allowed(own).length ? undefined : own[0]?.requiresPython,
    clearedBy,
    clearedOn,
  };
}
