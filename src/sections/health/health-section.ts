import { join } from 'node:path';
import { dependencyConflicts } from './conflicts.js';
import { brokenEnvironment, confusedEnvironment, incompatibleWheels } from './installation.js';
import { againstBaseline, recordProblems } from '../known-problems.js';
import { unsupportedPython } from './python-support.js';
import { otherEnvironment, otherPip } from './collect-neighbours.js';
import { dictionary } from '../../base/collections.js';
import { combine, type Outcome } from '../../report/finding.js';
import { GPU_PACKAGE } from '../gpu/gpu-facts.js';
import { type Diagnosis, newProblems } from '../problem.js';
import type { Project } from '../../project/project.js';
import type { RuleId } from '../../report/rules.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { cliTools } from '../tools/collect-cli-tools.js';
import { pythonPins } from './collect-python-pins.js';
import { deepProblems } from '../deep/deep-section.js';
import { gpuProblems } from '../gpu/gpu-section.js';
import type { Inspection } from '../../environment/inspection.js';
import { versionProblems } from './collect-project-versions.js';
import { type Session, wants } from '../../commands/session.js';
import { checkTools } from '../tools/tools-section.js';

const DEEP_RULES: readonly string[] = ['file-modified', 'library-missing', 'import-undeclared'] satisfies RuleId[];

/** Sections `health` and `tools`, and the snapshot with what they add to it. */
export interface Examination extends Outcome {
  readonly snapshot: Snapshot;
  /** There is a problem that accepting would make known. */
  readonly hasNewProblems: boolean;
}

/** What the settings leave out this time is kept from the baseline, so that accepting does not lose it. */
export async function examine(
  session: Session,
  project: Project,
  inspection: Inspection,
  baseline: Snapshot | undefined,
): Promise<Examination> {
  const [tools, diagnoses] = await Promise.all([
    toolsOf(session, inspection),
    wants(session, 'health') ? diagnose(session, project, inspection) : undefined,
  ]);
  const problems = diagnoses?.flatMap((diagnosis) => diagnosis.problems ?? []) ?? [];
  const kept =
    baseline?.problems.filter(({ rule }) => !diagnoses || (!session.settings.deep && DEEP_RULES.includes(rule))) ?? [];
  const snapshot = {
    ...inspection.snapshot,
    tools: tools.versions ?? baseline?.tools ?? {},
    problems: recordProblems(problems, kept),
  };
  return {
    ...combine([tools, { findings: againstBaseline(problems, baseline) }, ...(diagnoses ?? [])]),
    snapshot,
    hasNewProblems: newProblems(baseline, snapshot).length > 0,
  };
}

async function toolsOf(
  session: Session,
  { target }: Inspection,
): Promise<Partial<Outcome> & { versions?: Snapshot['tools'] }> {
  if (!wants(session, 'tools')) return {};
  const mentionsTools = session.files.text(join(session.project, 'pyproject.toml'))?.includes('cli-tools');
  const listed = {
    ...(mentionsTools && cliTools(session.files)),
    ...session.settings.tools,
  };
  if (!Object.keys(listed).length) return { versions: dictionary([]) };
  if (target.remote) return { skipped: [{ section: 'tools', reason: 'Tools are not run on another machine.' }] };
  return checkTools(session, listed);
}

async function diagnose(session: Session, project: Project, inspection: Inspection): Promise<Diagnosis[]> {
  const { settings, variables, now } = session;
  const { target, environment, snapshot } = inspection;
  const neighbours = target.remote
    ? {}
    : {
        otherPip: otherPip(environment, variables),
        otherEnvironment:
          settings.environment === 'default' ? otherEnvironment(environment, session.project) : undefined,
      };
  const problems = [
    ...dependencyConflicts(snapshot, project, environment.distributions),
    ...unsupportedPython(environment, project, pythonPins(session.project), now.toISOString()),
    ...incompatibleWheels(environment),
    ...brokenEnvironment(environment),
    ...confusedEnvironment(neighbours),
  ];
  const mayUseGpu = [...environment.distributions.keys()].some((name) => GPU_PACKAGE.test(name));
  return [
    { problems },
    settings['version-files'].length ? versionProblems(session, project) : {},
    mayUseGpu ? await gpuProblems(session, inspection) : {},
    ...(settings.deep ? await deepProblems(session, project, inspection) : []),
  ];
}
