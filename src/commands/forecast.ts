import { UserError } from '../base/errors.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { findImports } from '../environment/project-imports.js';
import { requirementPlaces } from '../environment/requirement-places.js';
import { modulesLost } from '../packaging/python-releases.js';
import { parseRequirement, type Requirement } from '../packaging/requirement.js';
import type { Outcome } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { findBlocker } from '../resolver/blockers.js';
import { askEach } from '../resolver/upstream-client.js';
import {
  type ForecastSources,
  forecastUpstream,
  openForecastSources,
  skipUpstream,
} from '../sections/upstream/collect-forecast.js';
import { blockedByImports, blockedByProject } from '../sections/upstream/judge-python-upgrade.js';
import { blockedByPackage, type PythonMove } from '../wording/python-move.js';
import { type InspectedProject, inspectProject } from './comparison.js';
import { requireLocal, type Session } from './session.js';
import { tryPython } from './try-python.js';

export interface ForecastQuestion {
  readonly with: readonly string[];
  readonly targetPython?: string;
  /** The setting `test` is run on that Python. */
  readonly runsTests?: boolean;
}

/** A test command that only a variable gives is meant for other commands. */
export function forecastQuestion(
  { settings, origins }: Session,
  requirements: readonly string[] = [],
): ForecastQuestion {
  const runsTests = origins.test !== undefined && origins.test.layer !== 'variable';
  return { with: requirements, targetPython: settings['target-python'], runsTests };
}

export async function forecast(session: Session, question: ForecastQuestion): Promise<Report> {
  const replacing = question.with.map(toRequirement);
  const { targetPython, runsTests } = question;
  if (targetPython !== undefined && !/^3\.\d+(?:\.\d+)?$/.test(targetPython)) {
    throw new UserError('--target-python takes a version such as 3.14.');
  }
  if (targetPython && replacing.length) {
    throw new UserError('--with and --target-python are two questions. Ask one at a time.');
  }
  if (!targetPython && runsTests) {
    throw new UserError('forecast runs the tests only on another Python. Name it with `target-python`.');
  }
  requireLocal(session);
  const inspected = await inspectProject(session);
  const sources = openForecastSources({ ...session, ...inspected }, replacing);
  const { name: path, reason } = inspected.inspection.target;
  const details = { forecast: true, interpreter: { path, reason } } as const;
  if (targetPython) {
    const move: PythonMove = {
      ...{ python: targetPython, project: inspected.project, files: session.files },
      places: requirementPlaces({ ...session, ...inspected }),
      dependencies: new Dependencies(inspected.inspection.snapshot.packages),
    };
    const blockers = await upgradeBlockers(session, inspected, sources, move);
    if (runsTests) return { ...details, ...(await tryPython(session, inspected, move, blockers)) };
    return { ...createReport(session, blockers), ...details };
  }

  const facts = { ...session, ...inspected, baseline: readBaseline(session).snapshot };
  const { changes, findings, skipped, summary } = await forecastUpstream(facts, sources);
  return { ...createReport(session, { findings: [...changes, ...findings], skipped }), ...details, upstream: summary };
}

function toRequirement(text: string): Requirement {
  const requirement = parseRequirement(text);
  if (requirement && !requirement.url) return requirement;
  throw new UserError(`--with takes a package and a range, such as 'numpy>=2', not "${text}".`);
}

async function upgradeBlockers(
  session: Session,
  { project, inspection }: InspectedProject,
  { upstream, cache, inUse }: ForecastSources,
  move: PythonMove,
): Promise<Outcome> {
  const { python } = move;
  const { environment, target: interpreter } = inspection;
  const current = { ...environment.python, ...environment.platform };
  const target = { ...current, version: python };
  const { answers, failures } = await askEach(inUse, session.log, async (name, version) => {
    const found = await upstream.lookUp(name, version, [current, python], (page) =>
      findBlocker(page, name, version, current, target),
    );
    return found?.value ?? undefined;
  });
  cache.close();
  const lost = modulesLost(environment.python.version, python);
  return {
    findings: [
      ...blockedByProject(project.manifests, python),
      ...answers.map((blocker) => blockedByPackage(blocker, move)),
      ...blockedByImports(await findImports(interpreter, session.projectFolder, { modules: [...lost.keys()] }), lost),
    ],
    skipped: failures.map((failure) => skipUpstream(`Some packages were not looked up: ${failure}.`)),
  };
}
