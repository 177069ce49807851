import * as core from '@actions/core';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { oneLine } from '../base/text.js';
import { failsBuild, isNotable } from '../report/finding.js';
import { render } from '../report/formats/format-table.js';
import { renderMarkdown } from '../report/formats/markdown.js';
import { type Report, repositoryPath } from '../report/report.js';

/** The runner drops a summary of more than 1 MiB whole. */
const SUMMARY_BYTES = 1_000_000;
/** The runner shows this many annotations of each level per step. */
const ANNOTATIONS = 10;

/** Writes the log, the annotations, the job summary and the JSON report. Returns the report's path. */
export async function presentReport(report: Report): Promise<string> {
  core.info(render(report, 'text').trimEnd());
  annotate(report);
  // The summary helper escapes nothing, so it is given finished Markdown.
  if (process.env.GITHUB_STEP_SUMMARY) {
    await core.summary
      .addRaw(
        renderMarkdown(report, {
          bytes: SUMMARY_BYTES,
          isPullRequest: process.env.GITHUB_EVENT_NAME?.startsWith('pull_request'),
        }),
      )
      .write();
  }
  return writeJsonReport(report);
}

function annotate({ findings, failOn, project, test }: Report): void {
  const notable = findings.filter((item) => isNotable(item) && !(test && item.excused));
  for (const level of ['error', 'warning'] as const) {
    const atLevel = notable.filter((item) => failsBuild(item, failOn) === (level === 'error'));
    for (const { rule, message, fix = '', location } of atLevel.slice(0, ANNOTATIONS)) {
      core[level](oneLine(`${message} ${fix}`.trim()), {
        title: `PyGuard ${rule}`,
        file: location && oneLine(repositoryPath(project, location.file)),
        startLine: location?.line,
      });
    }
  }
}

/** A new folder that lasts as long as the job. */
export function runnerFolder(): string {
  return mkdtempSync(join(process.env.RUNNER_TEMP ?? tmpdir(), 'pyguard-'));
}

export function writeJsonReport(report: Report): string {
  const file = join(runnerFolder(), `pyguard-${report.environment}.json`);
  writeFileSync(file, render(report, 'json'));
  return file;
}
