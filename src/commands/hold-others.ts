// What a hold keeps besides the project's wheels: the job's tools, and conda's builds.
import { type Dictionary, dictionary } from '../base/collections.js';
import { nameMatcher } from '../base/globs.js';
import { formatList, plural } from '../base/text.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { toolSettingsDigest } from '../environment/job-files.js';
import { commandToGoBack, condaPins } from '../hold/conda-hold.js';
import type { ProjectHold } from '../hold/job-hold.js';
import { displayPath, WINDOWS } from '../io/paths.js';
import { describeFailure, runProcess } from '../io/process.js';
import { normalizeName } from '../packaging/name.js';
import { withoutTokens } from '../resolver/conda/conda-tool.js';
import { recordedTools } from './baselines-of-job.js';
import type { BeforeInstall } from './before-install.js';
import type { Session } from './session.js';

const INSTALL_SECONDS = 1200;

const ignoredBy = ({ settings }: Session): ((name: string) => boolean) =>
  nameMatcher(settings.ignore.map(normalizeName));

/** Once the team has edited a file that a tool reads, that may need a newer release of it. */
export function heldTools(session: Session, { standIn }: BeforeInstall): ProjectHold['tools'] {
  const isIgnored = ignoredBy(session);
  const recorded = Object.entries(standIn ? (standIn.snapshot.toolEnvironments ?? {}) : recordedTools(session)).filter(
    ([name, { settings }]) => settings !== undefined && !isIgnored(name),
  );
  const digest = recorded.length ? toolSettingsDigest(session) : undefined;
  const held = recorded.filter(([, { settings }]) => settings === digest);
  const free = recorded.filter((tool) => !held.includes(tool)).map(([name]) => name);
  if (held.length) session.log.note(`Holding ${formatList(held.map(([name]) => name))} at the recorded releases.`);
  if (free.length) {
    session.log.note(
      `Not holding ${formatList(free)}, since the job's configuration has changed. \`advance\` records the tools anew.`,
    );
  }
  return dictionary(
    held.map(([name, { packages, python }]) => {
      const versions = Object.entries(packages).filter(([item]) => !isIgnored(item) && !['pip', 'uv'].includes(item));
      return [name, { versions: dictionary(versions), marker: python && `python_version == "${python}"` }];
    }),
  );
}

/** A lock has its own builds, and those of another leg's baseline are for another Python or system. */
export function heldBuilds(session: Session, { project, python, standIn }: BeforeInstall): Dictionary<string> {
  const baseline = standIn?.snapshot ?? readBaseline(session).snapshot;
  const isLocked = project.locks.some(({ pins }) => pins.some(({ conda }) => conda));
  const isOtherSystem =
    python &&
    (python.platform.os !== baseline?.platform.os || python.platform.architecture !== baseline.platform.architecture);
  if (!baseline || isLocked || isOtherSystem || WINDOWS || (standIn && !standIn.isOfLeg)) return {};
  const pins = condaPins(baseline, project, ignoredBy(session));
  const count = Object.keys(pins).length;
  if (count) session.log.note(`Holding ${plural(count, 'conda package')} at the recorded builds.`);
  return pins;
}

/**
 * A step such as setup-micromamba makes the job's environment before the hold, with a program that the hold cannot
 * reach. `standIn` are the words that run an install under the hold.
 */
export async function takeCondaBack(
  { variables, log, projectFolder }: Session,
  { project, python }: BeforeInstall,
  pins: Dictionary<string>,
  standIn: readonly string[],
): Promise<void> {
  const command =
    python && Object.keys(pins).length ? commandToGoBack(python.prefix, pins, project, variables) : undefined;
  if (!python || !command) return;
  const name = displayPath(python.prefix);
  log.note(`Taking ${name} back to the recorded builds.`);
  const options = { variables, cwd: projectFolder, seconds: INSTALL_SECONDS };
  const result = await runProcess([...standIn, '--back', ...command], options);
  if (result.status !== 0) log.warn(`${name} is not held: the install ${withoutTokens(describeFailure(result))}.`);
  for (const line of result.stderr.split('\n').filter((text) => text.startsWith('PyGuard: '))) log.note(line);
}
