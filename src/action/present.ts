import * as core from '@actions/core';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { groupBy } from '../base/collections.js';
import { oneLine } from '../base/text.js';
import { failsBuild, type Finding, isNotable } from '../report/finding.js';
import { render } from '../report/formats/format-table.js';
import { renderMarkdown } from '../report/formats/markdown.js';
import { describeSite, ownSites } from '../report/formats/repair-wording.js';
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

interface Annotation {
  readonly level: 'error' | 'warning';
  readonly item: Finding;
  readonly text: string;
  readonly location?: Finding['location'];
}

function annotate({ findings, failOn, project, test }: Report): void {
  const notable = findings.filter((item) => isNotable(item) && !(test && item.excused));
  const ofFindings = notable.map((item): Annotation => {
    const text = `${item.message} ${item.upgradeFix ?? item.fix ?? ''}`.trim();
    return { level: failsBuild(item, failOn) ? 'error' : 'warning', item, text, location: item.location };
  });
  const ofSites = ofFindings.flatMap(({ item, level }) =>
    ownSites(item).map((site): Annotation => ({
      level: site.untested ? 'warning' : level,
      item,
      text: describeSite(item, site),
      location: site,
    })),
  );
  for (const [level, all] of groupBy([...ofFindings, ...ofSites], (annotation) => annotation.level)) {
    for (const { item, text, location } of all.slice(0, ANNOTATIONS)) {
      core[level](oneLine(text), {
        title: `PyGuard ${item.rule}`,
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
