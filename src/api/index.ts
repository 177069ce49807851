import { UserError } from '../base/errors.js';
import type { Log } from '../base/runtime.js';
import { didYouMean } from '../base/suggestions.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import type { Snapshot as ModelSnapshot } from '../baseline/snapshot-schema.js';
import { check as runCheck } from '../commands/check.js';
import { openSession, type Session } from '../commands/session.js';
import { takeSnapshot } from '../commands/snapshot.js';
import { valueLayer } from '../config/layers.js';
import type { Settings as AllSettings } from '../config/options.js';
import { writeLinesTo } from '../io/write-lines.js';
import type { Finding as ModelFinding } from '../report/finding.js';
import { type Format as AnyFormat, FORMATS, render as renderReport } from '../report/formats/format-table.js';
import type { Report as ModelReport } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { withCauses } from '../sections/drift/causes.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';

/** A type spelled out, so that its declaration needs no other file. */
type Plain<T> = T extends object ? { [K in keyof T]: Plain<T[K]> } : T;

export type Snapshot = Plain<ModelSnapshot>;
export type Finding = Plain<ModelFinding>;
export type Report = Plain<ModelReport>;
export type Format = Plain<AnyFormat>;
/** Settings, named as in a settings file. They win over `PYGUARD_*` variables and settings files, as flags do. */
export type Options = Plain<
  Partial<
    Omit<
      AllSettings,
      | 'comment'
      | 'issue'
      | 'token'
      | 'reports'
      | 'pull-request'
      | 'api-url'
      | 'extends'
      | 'since'
      | 'publish'
      | 'update-lock'
      | 'title'
      | 'labels'
      | 'reviewers'
      | 'sign-off'
    >
  >
>;

function open(options: Options): Promise<Session> {
  const silent = (): void => undefined;
  const output: Log['output'] = (lines) => writeLinesTo(process.stderr, lines);
  const log = { output, warn: silent, note: silent, progress: silent, debug: silent };
  return openSession(
    valueLayer(options, (name) => ({ layer: 'argument', label: `the option ${name}` })),
    { cwd: process.cwd(), variables: { ...process.env }, now: new Date(), log },
  );
}

/** The live environment, as `pyguard accept` would record it. */
export async function snapshot(options: Options = {}): Promise<Snapshot> {
  return takeSnapshot(await open(options));
}

/** Compares two snapshots, such as a parsed baseline and the result of `snapshot`. */
export async function diff(before: Snapshot, after: Snapshot, options: Options = {}): Promise<Report> {
  const session = await open(options);
  const old = parseBaseline(JSON.stringify(before), 'before');
  const now = parseBaseline(JSON.stringify(after), 'after');
  const { findings, skipped } = compareSnapshots(old, now, { calendarVersions: session.settings['calendar-versions'] });
  return createReport(session, { findings: withCauses(findings, old, now), skipped });
}

/** What `pyguard check` does, without a comment. It rejects where the command would exit with code 2. */
export async function check(options: Options = {}): Promise<Report> {
  return runCheck(await open(options));
}

/** `color` is for text, and `bytes` is the most UTF-8 that Markdown may have. */
// eslint-disable-next-line @typescript-eslint/require-await -- Callers rely on a promise, and on errors as rejections.
export async function render(
  report: Report,
  format: Format,
  options: { color?: boolean; bytes?: number } = {},
): Promise<string> {
  if (!Object.hasOwn(FORMATS, format)) {
    throw new UserError(`There is no format ${format}. ${didYouMean(format, Object.keys(FORMATS))}`);
  }
  return renderReport(report, format, options);
}
