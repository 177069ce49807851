import { mergeReports, type MergeRules } from '../report/merge-reports.js';
import { UserError } from '../base/errors.js';
import type { Report } from '../report/report.js';
import { readSaved } from '../report/saved-reports.js';
import type { Session } from './session.js';

/** One verdict for the reports of a matrix, a monorepo or a fleet. Nothing in them is taken on trust. */
export function merge(session: Session, patterns: readonly string[]): Report {
  const sources = readSaved(session, patterns).flatMap(({ report, file }) => {
    if (!report) session.log.warn(`${file} is a snapshot, not a report, and was left out.`);
    return report ? { report, file } : [];
  });
  if (!sources.length) {
    throw new UserError(
      patterns.length
        ? `Found no report in ${patterns.join(', ')}. Reports come from \`pyguard check --report json=FILE\` or the output report.`
        : 'There is no report to merge. Name the files or their folder in the input reports.',
    );
  }
  return mergeReports(sources, mergeRules(session));
}

/** The same for the legs of a watched run. */
export function mergeRun(session: Session, reports: readonly Report[], name = mergedName(session)): Report {
  const sources = reports.map((report) => ({ report, file: report.environment }));
  return mergeReports(sources, { ...mergeRules(session), environment: name });
}

function mergeRules(session: Session): MergeRules {
  const { settings, origins } = session;
  return {
    environment: mergedName(session),
    failOn: origins['fail-on'] ? settings['fail-on'] : undefined,
    only: settings.only,
    ignore: settings.ignore,
  };
}

export function mergedName({ settings, origins }: Session): string {
  return origins.environment ? settings.environment : 'all';
}
