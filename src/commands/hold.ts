import { dirname, resolve } from 'node:path';
import { dictionary, unique } from '../base/collections.js';
import { messageOf } from '../base/errors.js';
import { nameMatcher } from '../base/globs.js';
import { formatList, plural, withoutFullStop } from '../base/text.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { describeTarget, markerFor } from '../baseline/baseline-target.js';
import { holdableVersions } from '../baseline/held-versions.js';
import { programLimits } from '../config/context.js';
import { goneReleases } from '../hold/gone-releases.js';
import { ceilingLines, constraintLines, type Hold } from '../hold/held-versions.js';
import { type JobHold, type ProjectHold, writeJobHold } from '../hold/job-hold.js';
import { pythonFromUv } from '../hold/python-from-uv.js';
import { writeAtomically } from '../io/files.js';
import { displayPath, findPrograms, realPath } from '../io/paths.js';
import { normalizeName } from '../packaging/name.js';
import { lockInUse, relockedPackages } from '../project/lock-in-use.js';
import { managerNamed } from '../project/manager-table.js';
import { CEILINGS_FILE, HOLD_FILE } from '../resolver/job-constraints.js';
import { packagesInTheWay } from '../resolver/make-room.js';
import { baselineName, RUNNERS } from '../runners/runner-table.js';
import { environmentsWithBaseline } from './baselines-of-job.js';
import { type BeforeInstall, inspectBeforeInstall } from './before-install.js';
import { heldBuilds, heldTools, takeCondaBack } from './hold-others.js';
import { type Session, withSettings } from './session.js';

/** Works out what to hold, and says so in the log. It runs before the install, so it needs no environment. */
export async function hold(session: Session): Promise<Hold> {
  return holdBaseline(session, await inspectBeforeInstall(session, false));
}

/** The same for conda's programs, as match specs. */
export async function holdConda(session: Session): Promise<string[]> {
  const specs = Object.values(heldBuilds(session, await inspectBeforeInstall(session, false)));
  if (!specs.length) {
    session.log.note('Nothing is held: no baseline has conda packages for this install, or a lock decides it.');
  }
  return specs;
}

async function holdBaseline(session: Session, before: BeforeInstall): Promise<Hold> {
  const { project, python, mayUseOtherPython, isForJob, standIn } = before;
  const { log, settings } = session;
  const nothing = (reason: string, say = log.note): Hold => {
    say(`Nothing is held: ${reason}`);
    return { environment: settings.environment, versions: {} };
  };
  const { file, snapshot: own } = readBaseline(session);
  const baseline = standIn?.snapshot ?? own;
  if (!baseline) return nothing(`there is no baseline at ${displayPath(file)} yet.`);
  const lock = lockInUse(project, baseline);
  const canBePassedOver = isForJob && lock && managerNamed(lock.manager)?.syncCommand;
  if (lock && !canBePassedOver) return nothing(`the project installs from ${lock.file}, which already does this.`);
  const environment = python && describeTarget(python) === describeTarget(baseline) ? python : undefined;
  if (python && !environment && !mayUseOtherPython && !standIn) {
    return nothing(
      `the baseline is for ${describeTarget(baseline)}, and ${displayPath(python.executable)} is ${describeTarget(python)}. ` +
        "Set up the job's Python first, name it with `python`, or choose its baseline with `environment`.",
      log.warn,
    );
  }

  const isIgnored = nameMatcher(['pip', ...settings.ignore.map(normalizeName)]);
  const relocked = relockedPackages(project, baseline);
  const all = dictionary(
    Object.entries(holdableVersions(baseline)).filter(([name]) => !isIgnored(name) && !relocked.includes(name)),
  );
  const facts = { ...session, project, baseline };
  const gone = python && settings.upstream ? await goneReleases({ ...facts, environment: python }, all) : [];
  for (const name of gone) {
    log.warn(
      `${name} ${all[name] ?? ''} is gone from the index, so ${name} is not held. \`advance\` moves the baseline past it.`,
    );
  }
  const wanted = Object.entries(all).filter(([name]) => !gone.includes(name));
  const unpinned = await packagesInTheWay({ ...facts, environment }, dictionary(wanted));
  const versions = dictionary(wanted.filter(([name]) => !unpinned.includes(name)));
  if (unpinned.length) {
    log.note(`Unpinned ${formatList(unpinned.toSorted(), 20)}, to make room for what the project now asks for.`);
  }
  const source = standIn?.name ?? displayPath(file);
  log.note(`Holding ${plural(Object.keys(versions).length, 'package')} at the versions of ${source}.`);
  if (lock) log.note(`An install from ${lock.file} gets that lock's versions, as it does without the hold.`);
  if (python && !environment && !standIn) {
    log.note(`Only installs for ${describeTarget(baseline)} are held, as the baseline is for that.`);
  }
  return {
    environment: settings.environment,
    versions,
    marker: standIn ? undefined : markerFor(baseline),
    isCompared: environment !== undefined,
  };
}

/**
 * For the plugins: holds all later installs of the job. The exact pins go into `output`, for a step that wants to name
 * them itself, and the upper bounds for a later job. What this job needs goes into `temporary`.
 */
export async function holdJob(
  session: Session,
  { output, temporary }: { output: string; temporary: string },
  inspected?: BeforeInstall,
): Promise<JobHold> {
  const before = inspected ?? (await inspectBeforeInstall(session, true));
  const hasRunner = RUNNERS.some(({ job }) => job?.(session.files)) || session.variables.UV_PYTHON;
  const names = hasRunner && !before.standIn ? environmentsWithBaseline(session) : [];
  const { environment } = session.settings;
  const hasOwn = !names.length || readBaseline(session).snapshot !== undefined;
  const ofJob = hasOwn ? await holdBaseline(session, before) : { environment, versions: {} };
  const ofEnvironments: [string, Hold][] = [];
  for (const name of names) {
    ofEnvironments.push([
      name,
      await holdBaseline(withSettings(session, { environment: baselineName(environment, name) }), before),
    ]);
  }
  const asText = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');
  writeAtomically(resolve(output, HOLD_FILE), asText(constraintLines(ofJob, { isJobWide: true })));
  writeAtomically(resolve(output, CEILINGS_FILE), asText(ceilingLines(ofJob)));
  const holds = { ofJob, ofEnvironments: dictionary(ofEnvironments) };
  return holdLaterSteps(
    session,
    before,
    { ...holds, tools: heldTools(session, before), conda: heldBuilds(session, before) },
    temporary,
  );
}

/** A hold that cannot be set up leaves the job as it would be without one. */
async function holdLaterSteps(
  session: Session,
  before: BeforeInstall,
  holds: Omit<ProjectHold, 'project' | 'repository' | 'prefixes'>,
  temporary: string,
): Promise<JobHold> {
  const { projectFolder: project, repositoryFolder: repository, jobVariables = {}, log } = session;
  const held = [holds.ofJob, ...Object.values(holds.ofEnvironments)].find(
    ({ versions }) => Object.keys(versions).length,
  );
  if (!held && !Object.keys({ ...holds.tools, ...holds.conda }).length) return { variables: {} };
  const environment = before.python;
  const options = { ...programLimits(session), variables: jobVariables };
  const onPath = ['python', 'python3'].flatMap((name) => findPrograms(name, session.variables).slice(0, 1));
  const prefixes = unique(
    [environment?.prefix ?? [], onPath.map((path) => dirname(dirname(path)))].flat().map(realPath),
  );
  try {
    const python = environment?.executable ?? (await pythonFromUv(held ?? holds.ofJob, session.variables));
    return await writeJobHold(temporary, { ...holds, project, repository, prefixes }, python, options, (standIn) =>
      takeCondaBack(session, before, holds.conda, standIn),
    );
  } catch (error) {
    log.warn(`The later installs are not held: ${withoutFullStop(messageOf(error))}.`);
    return { variables: {} };
  }
}
