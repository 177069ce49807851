import { UserError } from '../base/errors.js';
import { declaredRanges } from '../bounds/declared-ranges.js';
import { manifestPatch } from '../bounds/manifest-patch.js';
import { minorSeries } from '../packaging/version.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { combineOutcomes, finding } from '../report/finding.js';
import { subjectMatcher } from '../report/policy.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { isInstallMissing } from '../sections/drift/failed-install.js';
import { withTrialTools } from '../trials/trial-tools.js';
import { skip } from '../wording/bounds-findings.js';
import { requireTestRunner, searchSettings, trialLimits } from './run-tests.js';
import { type Session, withSettings } from './session.js';
import { testBounds } from './test-bounds.js';
import { judgeInTrials, type TrialSubject } from './tested-environments.js';

/** The install has run the build code of source distributions already, so the resolver may too. */
const FIXED_SETTINGS = { only: [], 'build-sdists': true } as const;

/** Tests the declared lower and upper bounds, in trial environments. */
export async function bounds(given: Session): Promise<Report> {
  const session = withSettings(given, FIXED_SETTINGS);
  const runner = requireTestRunner(session, 'bounds');
  const project = readProject(session.files, session.settings.locks);
  const report = await judgeInTrials(session, runner, project, (subject) => boundsIn(subject, project));
  return { ...report, purpose: 'bounds' };
}

function boundsIn({ session, runner, inspection }: TrialSubject, project: Project): Promise<Report> {
  const { settings } = session;
  if (isInstallMissing(project, inspection)) {
    throw new UserError(
      `${inspection.target.name} has none of the project's requirements. Install the project with its test tools first.`,
    );
  }
  const isIgnored = subjectMatcher(settings.ignore);
  const ranges = declaredRanges(project, inspection).filter(
    ({ name }) => !isIgnored(finding('lower-bound-missing', name, '')),
  );

  return withTrialTools({ ...session, project, inspection }, runner, trialLimits(session), async (tools) => {
    const { snapshot, environment } = inspection;
    const context = { ...tools, installed: snapshot, search: searchSettings(session, runner) };
    const facts = { command: runner.display, quoteId: runner.quoteId, python: minorSeries(environment.python.version) };
    const { changes, testedBounds, ...tested } = await testBounds(context, ranges, facts);
    const { patch, unedited } = manifestPatch(session, changes);
    const skipped = unedited.map(({ name, location }) =>
      skip(`The patch leaves out ${name}. Change its range in \`${location.file}\` by hand.`),
    );
    const outcome = combineOutcomes([tested, { skipped }]);
    const findings = outcome.findings.map((item) => ({ ...item, error: item.error && runner.mask(item.error) }));
    const { name: path, reason } = inspection.target;
    const isTested = !findings.some(({ rule }) => rule === 'test-failed');
    return {
      ...createReport(session, { ...outcome, findings }),
      patch,
      testedBounds,
      interpreter: { path, reason },
      test: {
        command: runner.display,
        outcome: isTested ? 'passed' : 'failed',
        blame: isTested ? undefined : 'undecided',
        runs: runner.runs,
        wholeRuns: runner.wholeRuns,
      },
    };
  });
}
