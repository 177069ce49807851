import { resolve } from 'node:path';
import { readBaseline } from '../baseline/baseline-file.js';
import { formatBaseline } from '../baseline/baseline-format.js';
import { readText, writeAtomically } from '../io/files.js';
import { readProject } from '../project/read-project.js';
import { type Report, splitReport } from '../report/report.js';
import { advanceEnvironment } from './advance-environment.js';
import { advanceLocks } from './advance-locks.js';
import { requireTestRunner } from './run-tests.js';
import { type Session, withSettings } from './session.js';
import { judgeTestedEnvironments } from './tested-environments.js';

/** The tests alone decide what moves. The new baseline has every section, and `advance` asks the index itself. */
const FIXED_SETTINGS = { only: [], upstream: false, 'allow-verified': true, 'fail-on': 'never' } as const;

/** Writes the newest baseline under which the test command passes, and with `update-lock` the newest such lock. */
export async function advance(given: Session): Promise<Report> {
  const session = withSettings(given, FIXED_SETTINGS);
  const runner = requireTestRunner(session, 'advance');
  const project = readProject(session.files, session.settings.locks);
  // A baseline that cannot be read is reported before the tests take their time.
  readBaseline(session);
  if (session.settings['update-lock']) {
    return advanceLocks(session, project, (report) => writeBaselines(session, report));
  }

  const report = await judgeTestedEnvironments(session, runner, project, (tested) =>
    advanceEnvironment(tested, project),
  );
  if (report.purpose) return report;
  // Where the runner broke, no environment has a result.
  return writeBaselines(session, { ...report, advance: report.advance ?? 'failed' });
}

function writeBaselines({ projectFolder }: Session, report: Report): Report {
  for (const {
    report: { advance: result, baseline, snapshot },
  } of splitReport(report)) {
    if (!result || !baseline || !snapshot) continue;
    const file = resolve(projectFolder, baseline.file);
    const text = formatBaseline(snapshot);
    if (readText(file) !== text) writeAtomically(file, text);
  }
  return report;
}
