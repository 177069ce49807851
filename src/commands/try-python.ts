// `forecast --target-python` with a test command: the suite runs in a scratch environment of that Python.
import { join } from 'node:path';
import { dictionary } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { type PackageSet, withVersions } from '../baseline/package-set.js';
import { inspectProbed } from '../environment/inspection.js';
import { findPython, onPython, type OtherPython } from '../environment/other-pythons.js';
import { startProbeAt } from '../environment/start-probe.js';
import { realPath } from '../io/paths.js';
import { combineOutcomes, isEvidence, type Outcome } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { explainedChanges } from '../sections/drift/drift-section.js';
import { isCompiled, PortedReleases } from '../trials/ported-releases.js';
import { versionsOf } from '../trials/raise-together.js';
import { createEnvironment } from '../trials/scratch-environment.js';
import { TrialEnvironment } from '../trials/trial-environment.js';
import { type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { isUnresolved } from '../trials/unresolved.js';
import { type Explanation, sentences } from '../wording/facts.js';
import { explainObstacle } from '../wording/obstacles.js';
import { inOrderOf, type PythonMove, withRaisedReleases, withTestFindings } from '../wording/python-move.js';
import type { InspectedProject } from './comparison.js';
import { judgeRun, requireTestRunner, trialLimits } from './run-tests.js';
import { type Session, withVariables } from './session.js';

/** `blockers` is what the index and the project's files have told. Each package that it clears moves to that release. */
export async function tryPython(
  session: Session,
  present: InspectedProject,
  move: PythonMove,
  blockers: Outcome,
): Promise<Report> {
  const version = move.python;
  const { environment, target, snapshot } = present.inspection;
  const runner = requireTestRunner(session, 'check');
  const python = await findPython(version, environment, target);
  if (!python) {
    throw new UserError(
      `Python ${version} is not on this machine, so the tests cannot run on it. Get it with \`uv python install ${version}\`, or on GitHub with one more step of actions/setup-python that has \`python-version: '${version}'\` and \`update-environment: false\`.`,
    );
  }
  const ofPackages = blockers.findings.filter(
    ({ subject, before }) => before !== undefined && subject in snapshot.packages,
  );
  const notTested = (reason: string, known = blockers): Report => {
    const skipped = {
      section: 'tests',
      reason: `The tests have not run on Python ${python.version}. ${reason}`,
    } as const;
    return createReport(session, combineOutcomes([known, { skipped: [skipped] }]));
  };
  const leftOut = ofPackages.flatMap(({ subject, after }) => (after ? [] : subject));
  const stuck = leftOut.find((name) => move.dependencies.edgesTo(name).length);
  if (stuck) return notTested(`No release of ${stuck} can be installed there.`);

  return withTrialTools({ ...session, ...present }, runner, trialLimits(session), async (tools) => {
    const wanted = new Map(ofPackages.flatMap(({ subject, after }) => (after ? [[subject, after] as const] : [])));
    const ported = new PortedReleases(tools.context, tools.releases, python);
    const raised = await ported.raise(wanted);
    if (isUnresolved(raised)) return notTested(explainObstacle(raised).reason);
    const others = blockers.findings.filter((item) => !ofPackages.includes(item));
    const known = { ...blockers, findings: [...others, ...withRaisedReleases(ofPackages, raised, move)] };
    const staying = dictionary(Object.entries(snapshot.packages).filter(([name]) => !leftOut.includes(name)));
    const packages = withVersions(staying, [...versionsOf(raised)]);
    const scratch = await fillScratchEnvironment(tools, python, packages, ported);
    if (typeof scratch !== 'string') return notTested(scratch.reason, known);
    const tested = await judgeIn(
      withVariables(session, { ...session.jobVariables, ...python.variables }),
      present,
      scratch,
      move,
    );
    if ('reason' in tested) return notTested(sentences(tested.reason, tested.advice), known);
    const findings = withTestFindings(known.findings, tested.findings);
    const report = createReport(session, { ...known, findings });
    return {
      ...report,
      findings: inOrderOf(findings, report.findings),
      test: tested.test,
      interpreter: { path: python.executable, reason: 'in a scratch environment' },
    };
  });
}

/** Returns its Python. */
async function fillScratchEnvironment(
  { context, releases, folder }: TrialTools,
  python: OtherPython,
  packages: PackageSet,
  ported: PortedReleases,
): Promise<string | Explanation> {
  const { environment, target } = context.inspection;
  if ([...releases.installed()].some(([name, release]) => packages[name]?.own && isCompiled(release))) {
    return { reason: "The project's own compiled code exists only for the present Python." };
  }
  const files = await ported.filesOf(packages);
  if (isUnresolved(files)) return explainObstacle(files);
  const options = { ...target, variables: { ...target.variables, ...python.variables } };
  const executable = await createEnvironment(python, join(realPath(folder), 'target'), options);
  TrialEnvironment.copyOf(executable, onPython(environment, python), releases.installed()).swapTo(files.releases);
  return executable;
}

/** The search takes only Python back. The releases that had to rise do not exist for the new one, and would be built. */
async function judgeIn(
  session: Session,
  present: InspectedProject,
  executable: string,
  { places: declared }: PythonMove,
): Promise<Pick<Report, 'findings' | 'test'> | Explanation> {
  const { project } = present;
  const { snapshot, environment } = present.inspection;
  const probe = await startProbeAt(session, { path: executable, reason: 'the scratch environment' });
  const inspection = await inspectProbed(session, probe, project);
  const baseline = { ...snapshot, packages: inspection.snapshot.packages };
  const subject = { project, baseline, inspection };
  // The forecast itself has made the change, so nothing has let it in.
  const changes = (await explainedChanges({ ...session, ...subject }, baseline)).map((item) => ({
    ...item,
    because: undefined,
  }));
  const context = { ...session, ...subject, knownPythons: [environment.executable] };
  const runner = requireTestRunner(session, 'check');
  // A raised release may be outside the project's range, which is still the line to change.
  const places = { ...declared, declarationsOf: (name: string) => declared.declarationsOf(name) };
  const goal = { sparesPassedRun: true, beforeTheMove: snapshot.packages };
  const { findings, test, verdict } = await withTrialTools(context, runner, trialLimits(session), (tools) =>
    judgeRun(session, tools, { ...subject, isForecast: true, places }, changes, goal),
  );
  const [first] = verdict?.trials.length ? [] : (verdict?.failures ?? []);
  const obstacle = first?.blame === 'undecided' && first.doubt.kind === 'open' ? first.doubt.obstacle : undefined;
  if (obstacle) return explainObstacle(obstacle);
  return { findings: findings.filter((item) => isEvidence(item) || item.rule === 'upgrade-blocked'), test };
}
