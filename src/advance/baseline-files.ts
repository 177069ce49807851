import { resolve } from 'node:path';
import { formatBaseline } from '../baseline/baseline-format.js';
import { readText } from '../io/files.js';
import { type Report, splitReport } from '../report/report.js';

/** The text of each baseline that a report of `advance` changes, by its path. */
export function baselineFiles(projectFolder: string, report: Report): Map<string, string> {
  const files = new Map<string, string>();
  for (const part of splitReport(report)) {
    const { advance, baseline, snapshot } = part.report;
    if (!advance || !baseline || !snapshot) continue;
    const path = resolve(projectFolder, baseline.file);
    const text = formatBaseline(snapshot);
    if (readText(path)?.replaceAll('\r\n', '\n') !== text) files.set(path, text);
  }
  return files;
}
