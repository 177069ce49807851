import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isTable, unique } from '../base/collections.js';
import { InputError, UserError } from '../base/errors.js';
import { isGlob } from '../base/globs.js';
import { LIMITS } from '../base/limits.js';
import type { Log, Runtime } from '../base/runtime.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { requireText } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { parseJson, tryJson } from '../io/json.js';
import { displayPath, isFolder } from '../io/paths.js';
import { readVersioned } from '../io/versioned-json.js';
import { REPORT_VERSION, reportSchema } from './report-schema.js';
import type { Report } from './report.js';

const ADVICE = 'It should be the output of `pyguard check --format json`.';

/** One of PyGuard's own JSON files. */
export type SavedFile =
  | { readonly report: Report; readonly snapshot?: Snapshot }
  | { readonly report?: undefined; readonly snapshot: Snapshot };

export function parseSaved(text: string, file: string): SavedFile {
  const document = parseJson(text, file, 'It should be a JSON report or a snapshot.');
  if (!isTable(document) || !('findings' in document)) return { snapshot: parseBaseline(text, file) };
  const report = readVersioned({ schema: reportSchema, version: REPORT_VERSION, advice: ADVICE }, document, text, file);
  return { report, snapshot: report.snapshot };
}

export function requireSnapshot({ snapshot }: { snapshot?: Snapshot }, file: string): Snapshot {
  if (snapshot) return snapshot;
  throw new InputError(
    file,
    undefined,
    'this report holds no snapshot',
    'Take the report of a check that inspected one environment.',
  );
}

/** Reads files, folders and globs. In a folder or a glob, JSON that is not PyGuard's is skipped. `readForeign` may know a named file of another tool. */
export function readSaved(
  { cwd, log }: Runtime,
  patterns: readonly string[],
  readForeign?: (text: string, file: string) => SavedFile | undefined,
): (SavedFile & { file: string })[] {
  const named = new Set(patterns.map((pattern) => resolve(cwd, pattern)));
  const paths = unique(patterns.flatMap((pattern) => expand(cwd, pattern, log)));
  const bytes = paths.reduce((sum, path) => sum + (statSync(path, { throwIfNoEntry: false })?.size ?? 0), 0);
  if (paths.length > LIMITS.reports || bytes > LIMITS.reportBytes) {
    throw new UserError(
      `There are more than ${LIMITS.reports} reports or ${LIMITS.reportBytes >> 20} MB of them, the limit.`,
    );
  }
  return paths.flatMap((path) => {
    const text = requireText(path);
    const file = displayPath(path);
    if (named.has(path) || text.includes('"schemaVersion"') || tryJson(text) === undefined) {
      return { ...(readForeign?.(text, file) ?? parseSaved(text, file)), file };
    }
    log.debug(`${file} is not a report.`);
    return [];
  });
}

function expand(cwd: string, pattern: string, log: Log): string[] {
  const path = resolve(cwd, pattern);
  if (!existsSync(path) && !isGlob(pattern)) {
    throw new UserError(
      `Found no report at ${displayPath(path)}. Check the path, and that the jobs wrote their reports.`,
    );
  }
  const found = (existsSync(path) ? [path] : expandGlob(cwd, pattern)).flatMap((match) =>
    isFolder(match) ? expandGlob(match, '**/*.json') : match,
  );
  if (!found.length) log.warn(`Nothing matches ${pattern}.`);
  return found;
}
