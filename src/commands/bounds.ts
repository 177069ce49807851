import { formatCodeList, plural } from '../base/text.js';
import { declaredRanges } from '../bounds/declared-ranges.js';
import { openFaultFinder } from '../bounds/fault-finder.js';
import { checkLowerBounds } from '../bounds/lower-bounds.js';
import { manifestPatch } from '../bounds/manifest-patch.js';
import { skip } from '../bounds/side.js';
import { checkUpperBounds } from '../bounds/upper-bounds.js';
import { UserError } from '../base/errors.js';
import { withTrialTools } from '../trials/trial-tools.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { combineOutcomes, finding } from '../report/finding.js';
import { subjectMatcher } from '../report/policy.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { isInstallMissing } from '../sections/drift/failed-install.js';
import { requireTestRunner, trialLimits } from './run-tests.js';
import { type Session, withSettings } from './session.js';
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
    const finder = await openFaultFinder(tools, settings.rerun);
    tools.budget.start();
    const lower = await checkLowerBounds(tools, finder, ranges);
    const upper = await checkUpperBounds(tools, finder, ranges);
    const { patch, unedited } = manifestPatch(session, [...lower.changes, ...upper.changes]);
    const red = [...finder.disregarded].map(runner.quoteId);
    const skipped = [
      ...(ranges.length ? [] : ['The project declares no range for an installed package.']),
      ...unedited.map(
        ({ name, location }) => `The patch leaves out ${name}. Change its range in \`${location.file}\` by hand.`,
      ),
      ...(red.length
        ? [
            `${plural(red.length, 'test')} did not count, for failing with the installed packages too or by chance: ${formatCodeList(red, 3)}.`,
          ]
        : []),
    ].map(skip);
    const outcome = combineOutcomes([lower, upper, { skipped }]);
    const findings = outcome.findings.map((item) => ({ ...item, error: item.error && runner.mask(item.error) }));
    const { name: path, reason } = inspection.target;
    const isTested = !findings.some(({ rule }) => rule === 'test-failed');
    return {
      ...createReport(session, { ...outcome, findings }),
      patch,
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
