import {
  blockedByImports,
  blockedByPackage,
  blockedByProject,
  modulesLost,
} from '../sections/upstream/judge-python-upgrade.js';
import { findImports } from '../environment/project-imports.js';
import { UserError } from '../base/errors.js';
import type { Outcome } from '../report/finding.js';
import type { Project } from '../project/project.js';
import type { Report } from '../report/report.js';
import { parseRequirement, type Requirement } from '../packaging/requirement.js';
import { findBlocker } from '../resolver/blockers.js';
import { askEach } from '../resolver/upstream-client.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { conclude } from '../report/verdict.js';
import { inspect, type Inspection, loadProject } from '../environment/inspection.js';
import { startProbe } from '../environment/start-probe.js';
import { requireLocal, type Session } from './session.js';
import { lookAhead, openOutlook, type Outlook, skipUpstream } from '../sections/upstream/collect-forecast.js';

export interface Question {
  readonly with: readonly string[];
  readonly targetPython?: string;
}

export async function forecast(session: Session, question: Question): Promise<Report> {
  const replacing = question.with.map(toRequirement);
  const { targetPython } = question;
  if (targetPython !== undefined && !/^3\.\d+(?:\.\d+)?$/.test(targetPython))
    throw new UserError('--target-python takes a version such as 3.14.');
  if (targetPython && replacing.length)
    throw new UserError('--with and --target-python are two questions. Ask one at a time.');
  requireLocal(session);
  const probing = await startProbe(session);
  const project = loadProject(session);
  const inspection = await inspect(session, probing, project);
  const outlook = openOutlook(session, project, inspection, replacing);
  const details = {
    forecast: true,
    interpreter: { path: probing.target.name, reason: probing.target.reason },
  } as const;
  if (targetPython)
    return {
      ...conclude(session, await upgradeBlockers(session, project, inspection, outlook, targetPython)),
      ...details,
    };
  const { changes, findings, skipped, summary } = await lookAhead(
    session,
    project,
    inspection,
    outlook,
    readBaseline(session).snapshot,
  );
  return { ...conclude(session, { findings: [...changes, ...findings], skipped }), ...details, upstream: summary };
}

function toRequirement(text: string): Requirement {
  const requirement = parseRequirement(text);
  if (requirement && !requirement.url) return requirement;
  throw new UserError(`--with takes a package and a range, such as 'numpy>=2', not "${text}".`);
}

async function upgradeBlockers(
  session: Session,
  project: Project,
  { environment, target: interpreter }: Inspection,
  { upstream, cache, inUse }: Outlook,
  python: string,
): Promise<Outcome> {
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
      ...answers.map((blocker) => blockedByPackage(blocker, python)),
      ...blockedByImports(await findImports(interpreter, session.project, { modules: [...lost.keys()] }), lost),
    ],
    skipped: failures.map((failure) => skipUpstream(`Some packages were not looked up: ${failure}.`)),
  };
}
