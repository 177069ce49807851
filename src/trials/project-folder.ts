// Trials run in the project's own folder. This looks after what they find there and what they leave.
import { closeSync, copyFileSync, mkdirSync, openSync, readSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expandGlob } from '../io/find-files.js';
import { relativePath } from '../io/paths.js';

/** What test runs report into. Later steps of the job upload these, and must get those of the job's own run. */
const REPORT = /^\.coverage(?:\.|$)|\.(?:xml|lcov)$|^lcov\.info$|(?:coverage|report|results?)[^/]*\.(?:json|html)$/;
/** How JUnit's and coverage's XML, and the JSON and HTML of coverage and pytest's plugins, begin. */
const WRITTEN_BY_TOOL = /<(?:testsuites?|coverage)[\s>]|^\{\s*"(?:meta|created|machine_info)":|id="head-title"/;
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

/** A person can save `form.xml` or `results.json` while the trials run, so for such a name the content decides. */
function isWrittenByTool(path: string): boolean {
  if (!/\.(?:xml|json|html)$/.test(path) || basename(dirname(path)) === 'htmlcov') return true;
  const start = Buffer.alloc(1024);
  const descriptor = openSync(path, 'r');
  try {
    return WRITTEN_BY_TOOL.test(start.toString('utf8', 0, readSync(descriptor, start)));
  } finally {
    closeSync(descriptor);
  }
}

function describe(paths: readonly string[]): Written[] {
  return paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? { path, time: stats.mtimeMs, size: stats.size } : [];
  });
}

/** Copies the project's reports into `store`, and returns the function that puts back those that trials have changed. */
export function keepReports(projectFolder: string, store: string): () => void {
  const list = (): Written[] => describe(expandGlob(projectFolder, '**').filter(isReport));
  const before = list();
  const kept = before
    .filter(({ path, size }) => size <= LARGEST_REPORT && isWrittenByTool(path))
    .sort((a, b) => b.time - a.time)
    .slice(0, MAX_REPORTS);
  mkdirSync(store);
  for (const [index, { path }] of kept.entries()) copyFileSync(path, join(store, `${index}`));
  return () => {
    const now = new Map(list().map(({ path, time }) => [path, time]));
    for (const [index, { path, time }] of kept.entries()) {
      if (now.get(path) === time) continue;
      mkdirSync(dirname(path), { recursive: true });
      copyFileSync(join(store, `${index}`), path);
    }
    // `coverage combine` would add a trial's data to that of the job.
    for (const { path } of before) now.delete(path);
    for (const path of now.keys()) if (basename(path).startsWith('.coverage.')) rmSync(path, { force: true });
  };
}

/** The files that test runs have written since a time, apart from reports and logs. */
export function leftBehind(projectFolder: string, since: Date): string[] {
  return describe(expandGlob(projectFolder, '**'))
    .filter(({ path, time }) => time >= since.getTime() && !isReport(path) && !path.endsWith('.log'))
    .map(({ path }) => relativePath(projectFolder, path));
}
