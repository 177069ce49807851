import { baselineFiles } from '../advance/baseline-files.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { writeTogether } from '../io/files.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { advanceEnvironment } from './advance-environment.js';
import { advanceLocks } from './advance-locks.js';
import { modeOfJob } from './refresh-setup.js';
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
    const mode = await modeOfJob(session, project);
    if (!mode) return advanceLocks(session, project);
    session.log.note(`This job has locked its own versions under \`${mode}\`, so it moves only its baseline.`);
  }

  const report = await judgeTestedEnvironments(session, runner, project, (tested) =>
    advanceEnvironment(tested, project),
  );
  if (report.purpose) return report;
  // Where the runner broke, no environment has a result.
  const result = { ...report, advance: report.advance ?? 'failed' };
  writeTogether(baselineFiles(session.projectFolder, result));
  return result;
}
