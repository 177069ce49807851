import { parseBaseline, readVersioned } from '../environment/baseline.js';
import { parseJson } from '../io/json.js';
import { isTable } from '../model/collections.js';
import { InputError } from '../model/errors.js';
import { REPORT_VERSION, reportSchema, type Report } from '../model/report.js';
import type { Snapshot } from '../model/snapshot.js';

const ADVICE = 'It should be the output of `pyguard check --format json`.';

export function parseReport(text: string, file: string): Report {
  return readVersioned(
    { schema: reportSchema, version: REPORT_VERSION, advice: ADVICE },
    parseJson(text, file, ADVICE),
    text,
    file,
  );
}

/** The snapshot in a snapshot file or a JSON report, and the report if it is one. */
export function parseSaved(text: string, file: string): { snapshot: Snapshot; report?: Report } {
  const document = parseJson(text, file, 'It should be a JSON report or a snapshot.');
  if (!isTable(document) || !('findings' in document)) return { snapshot: parseBaseline(text, file) };
  const report = parseReport(text, file);
  if (report.snapshot) return { snapshot: report.snapshot, report };
  throw new InputError(
    file,
    undefined,
    'this report holds no snapshot',
    'Take the report of a check that inspected one environment.',
  );
}
