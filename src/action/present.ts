import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { render } from '../formats/formats.js';
import { renderMarkdown } from '../formats/markdown.js';
import { fails } from '../model/finding.js';
import { type Report, repositoryPath } from '../model/report.js';
import { reaches } from '../model/severity.js';
import { addSummary, command } from './runner.js';

/** The runner drops a summary of more than 1 MiB whole. */
const SUMMARY_BYTES = 1_000_000;
/** The runner shows this many annotations of each level per step. */
const ANNOTATIONS = 10;

/** Writes the log, the annotations, the job summary and the JSON report, whose path it gives. */
export function present(report: Report): string {
  process.stdout.write(render(report, 'text'));
  const notable = report.findings.filter(({ severity }) => reaches(severity, 'minor'));
  for (const level of ['error', 'warning']) {
    const findings = notable.filter((item) => fails(item, report.failOn) === (level === 'error'));
    for (const { rule, message, fix = '', location } of findings.slice(0, ANNOTATIONS)) {
      const file = location && repositoryPath(report.project, location.file);
      command(level, `${message} ${fix}`.trim(), { title: `PyGuard ${rule}`, file, line: location?.line });
    }
  }
  addSummary(renderMarkdown(report, { bytes: SUMMARY_BYTES }));
  const file = join(
    mkdtempSync(join(process.env.RUNNER_TEMP ?? tmpdir(), 'pyguard-')),
    `pyguard-${report.environment}.json`,
  );
  writeFileSync(file, render(report, 'json'));
  return file;
}
