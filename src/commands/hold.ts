import { resolve } from 'node:path';
import { dictionary, type Dictionary } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { nameMatcher } from '../base/globs.js';
import { formatList, plural } from '../base/text.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { describeTarget, markerFor } from '../baseline/baseline-target.js';
import { holdableVersions } from '../baseline/held-versions.js';
import { withoutToken } from '../diagnosis/runs/test-secrets.js';
import { environmentFromFacts } from '../environment/from-facts.js';
import { startProbe } from '../environment/start-probe.js';
import { writeAtomically } from '../io/files.js';
import { displayPath } from '../io/paths.js';
import { normalizeName } from '../packaging/name.js';
import { lockInUse, relockedPackages } from '../project/lock-in-use.js';
import { readProject } from '../project/read-project.js';
import { packagesInTheWay } from '../resolver/make-room.js';
import { requireLocal, type Session } from './session.js';

/** The constraints that keep an install at the baseline's versions. */
export interface Hold {
  readonly versions: Dictionary<string>;
  /** The environment marker of the baseline's Python and system. */
  readonly marker?: string;
  /** Whether an interpreter was there to be compared with the baseline's. */
  readonly isCompared?: boolean;
}

/** Works out what to hold, and says so in the log. It runs before the install, so it needs no environment. */
export async function hold(session: Session): Promise<Hold> {
  const { log, settings } = session;
  const nothing = (reason: string, say = log.note): Hold => {
    say(`Nothing is held: ${reason}`);
    return { versions: {} };
  };
  requireLocal(session);
  const probe = await startProbe(session).catch((error: unknown) => {
    if (error instanceof UserError) return undefined;
    throw error;
  });
  const project = readProject(session.files, settings.locks);
  const { file, snapshot: baseline } = readBaseline(session);
  const environment = probe && environmentFromFacts(await probe.facts);

  if (!baseline) return nothing(`there is no baseline at ${displayPath(file)} yet.`);
  const lock = lockInUse(project, baseline);
  if (lock) return nothing(`the project installs from ${lock.file}, which already does this.`);
  if (environment && describeTarget(environment) !== describeTarget(baseline)) {
    return nothing(
      `the baseline is for ${describeTarget(baseline)}, and ${probe.target.name} is ${describeTarget(environment)}. ` +
        "Set up the job's Python first, name it with `python`, or choose its baseline with `environment`.",
      log.warn,
    );
  }

  const isIgnored = nameMatcher(settings.ignore.map(normalizeName));
  const relocked = relockedPackages(project, baseline);
  const wanted = Object.entries(holdableVersions(baseline)).filter(
    ([name]) => !isIgnored(name) && !relocked.includes(name),
  );
  const variables = withoutToken(session.variables, settings.token);
  const released = await packagesInTheWay(
    { ...session, variables, project, baseline, environment },
    dictionary(wanted),
  );
  const versions = dictionary(wanted.filter(([name]) => !released.includes(name)));
  if (released.length) {
    log.note(`Released ${formatList(released.toSorted(), 20)}, to make room for what the project now asks for.`);
  }
  log.note(`Holding ${plural(Object.keys(versions).length, 'package')} at the versions of ${displayPath(file)}.`);
  return { versions, marker: markerFor(baseline), isCompared: environment !== undefined };
}

/** The lines of a constraints file. With `isJobWide` they reach other interpreters too, such as those of tox. */
export function constraintLines({ versions, marker, isCompared }: Hold, { isJobWide = false } = {}): string[] {
  const suffix = marker && (isJobWide || !isCompared) ? ` ; ${marker}` : '';
  return Object.entries(versions).map(([name, version]) => `${name}==${version}${suffix}`);
}

/** For the plugins: writes the file that all later installs of the job obey, and tells whether it holds anything. */
export async function writeHold(session: Session, file: string): Promise<boolean> {
  const lines = constraintLines(await hold(session), { isJobWide: true });
  writeAtomically(resolve(file), lines.map((line) => `${line}\n`).join(''));
  return lines.length > 0;
}
