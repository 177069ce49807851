import * as v from 'valibot';
import { groupBy } from './collections.js';
import { findingSchema, isDrift, skippedSchema } from './finding.js';
import { reaches, SEVERITIES, THRESHOLDS } from './severity.js';
import { snapshotSchema } from './snapshot.js';

export const REPORT_VERSION = 1;

/** The most environments that one merged report covers. */
export const MOST_PARTS = 2000;

/** It becomes part of a file's name. */
export const environmentName = v.pipe(
  v.string(),
  v.regex(/^\w[\w.+ -]{0,99}$/, 'expected a name of letters, digits, spaces, dots, + and -'),
);

/** What a pull request changes about the gate itself, compared with its base branch. */
const review = v.object({ accepted: v.array(findingSchema), loosened: v.array(v.string()) });

const verdictEntries = {
  environment: environmentName,
  /** The project's folder, from the root of the repository. */
  project: v.optional(v.string(), '.'),
  severity: v.picklist(SEVERITIES),
  passed: v.boolean(),
  failOn: v.optional(v.picklist(THRESHOLDS), 'major'),
};

/** `file` is relative to the project; `patch` makes it equal to `snapshot`, and applies at the repository's root. */
const baseline = v.optional(v.object({ file: v.string(), patch: v.optional(v.string()) }));

/** One environment of a merged report. */
const part = v.object({ name: v.string(), ...verdictEntries, baseline, snapshot: v.optional(snapshotSchema) });

export const reportSchema = v.object({
  schemaVersion: v.literal(REPORT_VERSION),
  ...verdictEntries,
  findings: v.array(findingSchema),
  skipped: v.array(skippedSchema),
  warnings: v.optional(v.array(v.string()), []),
  interpreter: v.optional(v.object({ path: v.string(), reason: v.string() })),
  baseline,
  review: v.optional(review),
  /** `complete` is false when the index or the resolver could not be reached. */
  upstream: v.optional(
    v.object({ packagesBehind: v.number(), daysBehind: v.number(), cacheHit: v.boolean(), complete: v.boolean() }),
  ),
  /** The findings are about what would happen, not about the environment as it is. */
  forecast: v.optional(v.literal(true)),
  snapshot: v.optional(snapshotSchema),
  parts: v.optional(
    v.pipe(
      v.array(part),
      v.minLength(1, 'expected a part'),
      v.maxLength(MOST_PARTS, `expected at most ${MOST_PARTS}, the limit`),
    ),
  ),
});

export type Part = Readonly<v.InferOutput<typeof part>>;
export type Report = Readonly<v.InferOutput<typeof reportSchema>>;
export type Review = Readonly<v.InferOutput<typeof review>>;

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
    const findings = (byName.get(name) ?? []).map(({ item }) => ({
      ...item,
      location: item.location && { ...item.location, file: inProject(item.location.file) },
    }));
    return { name, report: { schemaVersion: REPORT_VERSION, ...own, findings, skipped: [], warnings: [] } };
  });
}

export function hasDrift({ findings }: Report): boolean {
  return findings.some((finding) => isDrift(finding) && reaches(finding.severity, 'minor'));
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
