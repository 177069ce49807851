import type * as v from 'valibot';
import { groupBy } from '../base/collections.js';
import { isDrift, isNotable, withPaths } from './finding.js';
import { REPORT_VERSION, type reportSchema } from './report-schema.js';
import { isAtLeast } from './severity.js';

export type Report = Readonly<v.InferOutput<typeof reportSchema>>;
export type Part = Readonly<NonNullable<Report['parts']>[number]>;
export type TestSummary = Readonly<NonNullable<Report['test']>>;
export type Review = Readonly<NonNullable<Report['review']>>;

export interface NamedReport {
  readonly name: string;
  readonly report: Report;
}

/** The project and the environment, where the project is not the whole repository. */
export function nameOf({ project, environment }: Pick<Report, 'project' | 'environment'>): string {
  return project === '.' ? environment : `${project}: ${environment}`;
}

/** A report for each environment that this one covers. */
export function splitReport(report: Report): NamedReport[] {
  if (!report.parts) return [{ name: nameOf(report), report }];
  const only = report.parts.slice(0, 1).map(({ name }) => name);
  const copies = report.findings.flatMap(({ environments = only, ...item }) =>
    environments.map((name) => ({ name, item })),
  );
  const byName = groupBy(copies, ({ name }) => name);
  return report.parts.map(({ name, ...own }) => {
    const inProject = (file: string): string =>
      own.project !== report.project && file.startsWith(`${own.project}/`) ? file.slice(own.project.length + 1) : file;
    const findings = (byName.get(name) ?? []).map(({ item }) => withPaths(item, inProject));
    return { name, report: { schemaVersion: REPORT_VERSION, ...own, findings, skipped: [], warnings: [] } };
  });
}

export function hasDrift({ findings }: Report): boolean {
  return findings.some((finding) => isDrift(finding) && isAtLeast(finding.severity, 'minor'));
}

/** Whether the report is worth a comment or an issue. */
export function needsAttention({ findings }: Report): boolean {
  return findings.some(isNotable);
}

/** A path in the project, as seen from the root of the repository. */
export function repositoryPath(project: string, file: string): string {
  const segments: string[] = [];
  for (const segment of `${project}/${file}`.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment && segment !== '.') segments.push(segment);
  }
  return segments.join('/');
}
