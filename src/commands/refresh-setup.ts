// What a refresh of the locks needs before it starts: the tools' variables, an environment, and a copy of the project.
import { resolve } from 'node:path';
import { planRefresh } from '../advance/locks/lock-plan.js';
import { LockRefresh } from '../advance/locks/lock-refresh.js';
import { findExports, runStep, type ToolContext } from '../advance/locks/lock-writer.js';
import { highestPins, isInstalledFromLock } from '../advance/locks/locked-packages.js';
import { pathsAbove, ProjectCopy } from '../advance/locks/project-copy.js';
import { ReleaseVetting } from '../advance/release-vetting.js';
import { unique } from '../base/collections.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { programLimits } from '../config/context.js';
import { secondsOf } from '../config/values.js';
import { activateEnvironment } from '../environment/activation.js';
import { type Inspection, inspectProbed } from '../environment/inspection.js';
import { runnerEnvironments } from '../environment/runner-environments.js';
import { startProbe } from '../environment/start-probe.js';
import { readBytes, readText } from '../io/files.js';
import { isInside } from '../io/paths.js';
import { fileAt } from '../project/git.js';
import { MANAGERS } from '../project/manager-table.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import type { Skipped } from '../report/finding.js';
import { runnerStartedBy } from '../runners/runner-table.js';
import { TestRunner } from '../testing/test-runner.js';
import { type Session, withFreshFiles } from './session.js';

/** The interpreter of the job itself, also where the tests run in a runner's environments. */
export async function inspectJobPython(session: Session, project: Project): Promise<Inspection> {
  return inspectProbed(session, await startProbe(session), project);
}

function toolContext(session: Session, { environment }: Inspection): ToolContext {
  const { variables, mask } = new TestRunner(
    { kind: 'shell', line: session.settings.test ?? '', cwd: session.projectFolder },
    session,
  );
  return {
    variables: environment.venv ? activateEnvironment(variables, environment.executable, true) : variables,
    seconds: secondsOf(session.settings['bisect-timeout']),
    mask,
    log: session.log,
  };
}

/** The variable under which the job's install has written a lock anew, as a leg does that tests the lowest versions. */
export async function modeOfJob(session: Session, project: Project): Promise<string | undefined> {
  const git = { ...programLimits(session), cwd: session.projectFolder };
  for (const { file, path, update } of planRefresh(project, session.files)) {
    const variable = update.modeVariables?.find((name) => session.variables[name]);
    const committed = variable && (await fileAt('HEAD', file, git));
    if (committed && committed.replaceAll('\r\n', '\n') !== readText(path)?.replaceAll('\r\n', '\n')) return variable;
  }
  return undefined;
}

/** Installs the project from its lock where the job has not. Tells whether only a run shows what the tests have. */
export async function needsFirstRun(session: Session, project: Project): Promise<boolean> {
  const { test = '' } = session.settings;
  if (runnerStartedBy(test) || runnerEnvironments(session).length) return true;
  const baseline = readBaseline(session).snapshot;
  const inspection = await inspectJobPython(session, project);
  const { snapshot, environment } = inspection;
  const [install] = planRefresh(project, session.files).flatMap(({ update }) => update.install ?? []);
  if (install && !isInstalledFromLock(project, { snapshot, markers: environment.markers, baseline })) {
    await runStep(install, toolContext(session, inspection));
  }
  return MANAGERS.some(
    ({ installCommand, run }) => installCommand?.test(test) === true || run?.installsMore?.test(test),
  );
}

/** The files are read anew, since the install of a first run may have written a stale lock again. */
export async function openRefresh(
  given: Session,
  scratch: string,
): Promise<{ refresh: LockRefresh; skipped: Skipped[] }> {
  const session = withFreshFiles(given);
  const { files, settings, projectFolder, repositoryFolder } = session;
  const original = readProject(files, settings.locks);
  const inspection = await inspectJobPython(session, original);
  const tools = toolContext(session, inspection);
  const locks = planRefresh(original, files);
  const { exports, skipped } = await findExports(locks, original, files, tools);
  const plan = [...locks, ...exports];
  const paths = [...plan, ...original.manifests].map(({ file }) => resolve(projectFolder, file));
  const named = paths.flatMap((path) => [path, ...pathsAbove(path, files.text(path) ?? '')]);
  const outside = unique(named).filter((path) => !isInside(repositoryFolder, path));
  const refresh = new LockRefresh({
    ...{ plan, tools, original },
    copy: new ProjectCopy([repositoryFolder, ...outside], scratch),
    bytesBefore: new Map(
      paths.flatMap((path) => [readBytes(path) ?? []].flat().map((bytes) => [path, bytes] as const)),
    ),
    vetting: new ReleaseVetting(
      { ...session, project: original, inspection },
      { ...inspection.snapshot, packages: highestPins(original) },
    ),
    readProject: (texts) => readProject(withFreshFiles(session, texts).files, settings.locks),
  });
  return { refresh, skipped };
}
