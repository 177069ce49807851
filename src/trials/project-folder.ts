// Trials run in the project's own folder. This looks after what they find there and what they leave.
import { copyFileSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expandGlob } from '../io/find-files.js';
import { realPath, relativePath } from '../io/paths.js';

/** What test runs report into. Later steps of the job upload these, and must get those of the job's own run. */
const REPORT = /^\.coverage(?:\.|$)|\.(?:xml|lcov)$|^lcov\.info$|(?:coverage|report|results?)[^/]*\.(?:json|html)$/;
const MAX_REPORTS = 2000;
const LARGEST_REPORT = 256 << 20;

interface Written {
  readonly path: string;
  readonly time: number;
  readonly size: number;
}

function isReport(path: string): boolean {
  return REPORT.test(basename(path)) || basename(dirname(path)) === 'htmlcov';
}

function describe(paths: readonly string[]): Written[] {
  return paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? { path, time: stats.mtimeMs, size: stats.size } : [];
  });
}

/** When a file was last written, or undefined where there is none. */
const timeOf = (path: string): number | undefined => describe([path])[0]?.time;

/** No person saves one of these, and Python before 3.8 does not tell what it writes. */
const isCoverageData = (path: string): boolean => /^\.coverage(?:\.|$)/.test(basename(path));

/** Keeps the reports of the job's own run, and puts back those that a trial was the last to write. */
export class KeptReports {
  private readonly copies = new Map<string, string>();
  private readonly existed: ReadonlyMap<string, number>;
  private readonly writtenByTrials = new Map<string, number | undefined>();

  /** `store` is a new folder for the copies. */
  constructor(
    private readonly projectFolder: string,
    store: string,
  ) {
    const before = this.list();
    this.existed = new Map(before.map(({ path, time }) => [path, time]));
    const kept = before.filter(({ size }) => size <= LARGEST_REPORT).sort((a, b) => b.time - a.time);
    mkdirSync(store);
    for (const [index, { path }] of kept.slice(0, MAX_REPORTS).entries()) {
      copyFileSync(path, join(store, `${index}`));
      this.copies.set(path, join(store, `${index}`));
    }
  }

  /** Takes note of the files that the observer has seen a trial write. */
  afterTrial(written: readonly string[]): void {
    for (const path of written.filter(isReport).map(realPath)) this.writtenByTrials.set(path, timeOf(path));
  }

  restore(): void {
    for (const [path, copy] of this.copies) {
      const time = timeOf(path);
      const isFromTrial = this.writtenByTrials.has(path) && this.writtenByTrials.get(path) === time;
      if (time === this.existed.get(path) || !(isFromTrial || isCoverageData(path))) continue;
      mkdirSync(dirname(path), { recursive: true });
      copyFileSync(copy, path);
    }
    // `coverage combine` would add a trial's data to that of the job.
    for (const { path } of this.list()) {
      if (basename(path).startsWith('.coverage.') && !this.existed.has(path)) rmSync(path, { force: true });
    }
  }

  private list(): Written[] {
    return describe(expandGlob(this.projectFolder, '**').filter(isReport));
  }
}

/** The files that test runs have written since a time, apart from reports and logs. */
export function leftBehind(projectFolder: string, since: Date): string[] {
  return describe(expandGlob(projectFolder, '**'))
    .filter(({ path, time }) => time >= since.getTime() && !isReport(path) && !path.endsWith('.log'))
    .map(({ path }) => relativePath(projectFolder, path));
}
