import { formatList } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import { tryJson } from '../io/json.js';
import { compareVersionTexts } from '../packaging/version.js';
import { at, table, text } from '../project/lenient.js';
import { earlierHolds } from './job-hold.js';

/** The warning for an environment that has newer releases than an earlier step of the job has held. */
export function holdWarnings(
  { jobVariables = {}, projectFolder }: Uses<'jobVariables' | 'projectFolder'>,
  environment: string,
  { packages }: Snapshot,
): string[] {
  const baselines = earlierHolds(jobVariables)
    .map((json) => tryJson(json))
    .filter((hold) => at(hold, 'project') === projectFolder)
    .flatMap((hold) => [at(hold, 'ofJob'), ...Object.values(table(at(hold, 'ofEnvironments')))]);
  const held = table(
    at(
      baselines.findLast((baseline) => at(baseline, 'environment') === environment),
      'versions',
    ),
  );
  const newer = Object.entries(packages).flatMap(([name, { version }]) => {
    const wanted = text(held[name]);
    return version && wanted && compareVersionTexts(version, wanted) > 0
      ? `${name} (held at ${wanted}, installed ${version})`
      : [];
  });
  if (!newer.length) return [];
  return [
    `The hold had no effect on ${formatList(newer)}. The install asked for a newer release, could not get the held one, ran before \`hold\`, or is one that the hold does not reach.`,
  ];
}
