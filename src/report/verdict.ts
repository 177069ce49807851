import type { Folders } from '../base/runtime.js';
import { relativePath } from '../io/paths.js';
import { failsBuild, type Outcome } from './finding.js';
import { applyPolicy, type Policy } from './policy.js';
import { REPORT_VERSION } from './report-schema.js';
import type { Report } from './report.js';
import { includesSection } from './rule.js';
import { type Threshold, worst } from './severity.js';

export interface VerdictContext extends Folders {
  readonly now: Date;
  readonly settings: Policy & { readonly environment: string; readonly 'fail-on': Threshold };
}

/** Applies the settings to what the checks found, and gives the verdict. */
export function createReport(
  { settings, now, projectFolder, repositoryFolder }: VerdictContext,
  outcome: Outcome,
): Report {
  const findings = applyPolicy(outcome.findings, settings, now.toISOString().slice(0, 10));
  return {
    schemaVersion: REPORT_VERSION,
    environment: settings.environment,
    project: relativePath(repositoryFolder, projectFolder),
    severity: worst(findings.map(({ severity }) => severity)),
    passed: !findings.some((item) => failsBuild(item, settings['fail-on'])),
    failOn: settings['fail-on'],
    findings,
    skipped: outcome.skipped.filter(({ section }) => section === 'tests' || includesSection(settings, section)),
    warnings: [],
  };
}
