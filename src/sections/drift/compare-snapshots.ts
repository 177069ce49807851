import { unique } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { combineOutcomes, type Finding, type Outcome } from '../../report/finding.js';
import type { SectionName } from '../../report/rule.js';
import { compareTools } from '../tools/tool-changes.js';
import { compareCondaPackages } from './conda-changes.js';
import { comparePlatform, comparePython } from './interpreter-changes.js';
import { compareLicenses, comparePackages, type PackageRules } from './package-changes.js';
import { compareFiles, compareHooks, compareImportPath, compareVariables } from './surrounding-changes.js';

/** A snapshot, or as much of one as a list of packages gives. */
export type Comparable = Partial<Snapshot> & Pick<Snapshot, 'packages'>;

export function compareSnapshots(before: Comparable, after: Comparable, rules: PackageRules): Outcome {
  const unrecorded = unique([before, after].flatMap((side) => side.unrecorded ?? []));
  function part<K extends Exclude<keyof Snapshot, 'unrecorded'>>(
    key: K,
    compare: (old: Snapshot[K], now: Snapshot[K]) => Finding[],
    section?: SectionName,
  ): Partial<Outcome> {
    const [old, now] = [before[key], after[key]] as (Snapshot[K] | undefined)[];
    if (unrecorded.some((name) => name === key)) return {};
    if (old && now) return { findings: compare(old, now) };
    return { skipped: section && (old || now) ? [{ section, reason: 'Only one of the two files records it.' }] : [] };
  }
  return combineOutcomes([
    part('python', comparePython, 'python'),
    part('platform', comparePlatform, 'platform'),
    part('packages', (old, now) => comparePackages(old, now, rules)),
    part('packages', compareLicenses),
    part('condaPackages', (old, now) => compareCondaPackages(old, now, rules)),
    part('startupHooks', compareHooks),
    part('importPath', compareImportPath),
    part('variables', compareVariables, 'variables'),
    part('files', compareFiles, 'files'),
    part('tools', compareTools),
    {
      skipped: unrecorded.length
        ? [
            {
              section: 'baseline',
              reason: `An imported snapshot has no record of ${formatCodeList(unrecorded)}. One from \`pyguard accept\` in the environment itself has.`,
            },
          ]
        : [],
    },
  ]);
}
