import * as v from 'valibot';
import { findingSchema, isDrift, skippedSchema } from './finding.js';
import { reaches, SEVERITIES, THRESHOLDS } from './severity.js';
import { snapshotSchema } from './snapshot.js';

export const REPORT_VERSION = 1;

/** It becomes part of a file's name. */
export const environmentName = v.pipe(
  v.string(),
  v.regex(/^\w[\w.+ -]{0,99}$/, 'expected a name of letters, digits, spaces, dots, + and -'),
);

/** What a pull request changes about the gate itself, compared with its base branch. */
const review = v.object({ accepted: v.array(findingSchema), loosened: v.array(v.string()) });

export const reportSchema = v.object({
  schemaVersion: v.literal(REPORT_VERSION),
  environment: environmentName,
  /** The project's folder, from the root of the repository. */
  project: v.optional(v.string(), '.'),
  severity: v.picklist(SEVERITIES),
  passed: v.boolean(),
  failOn: v.optional(v.picklist(THRESHOLDS), 'major'),
  findings: v.array(findingSchema),
  skipped: v.array(skippedSchema),
  warnings: v.optional(v.array(v.string()), []),
  interpreter: v.optional(v.object({ path: v.string(), reason: v.string() })),
  /** `file` is relative to the project; `patch` makes it equal to `snapshot`, and applies at the repository's root. */
  baseline: v.optional(v.object({ file: v.string(), patch: v.optional(v.string()) })),
  review: v.optional(review),
  /** `complete` is false when the index or the resolver could not be reached. */
  upstream: v.optional(
    v.object({ packagesBehind: v.number(), daysBehind: v.number(), cacheHit: v.boolean(), complete: v.boolean() }),
  ),
  /** The findings are about what would happen, not about the environment as it is. */
  forecast: v.optional(v.literal(true)),
  snapshot: v.optional(snapshotSchema),
});

export type Report = Readonly<v.InferOutput<typeof reportSchema>>;
export type Review = Readonly<v.InferOutput<typeof review>>;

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
