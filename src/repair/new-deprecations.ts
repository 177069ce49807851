// The deprecation warnings that upgrades newly raise at the project's own lines. The run that tested the upgrades has
// shown them, and the releases' files tell which are new, so it takes no other run and nothing has to be remembered.
import { compareText, groupBy, unique, uniqueBy } from '../base/collections.js';
import { firstIndex } from '../base/halving.js';
import { indexVersion, type PackageSet, withVersions } from '../baseline/package-set.js';
import type { Problem } from '../diagnosis/problem.js';
import { topLevel } from '../packaging/module.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { RaisedWarning } from '../testing/test-run.js';
import type { Trial } from '../trials/trial.js';
import { type CodeLine, CodeOwners, isTestFile } from './code-owners.js';
import type { RepairTools } from './repair-tools.js';
import { lacksWarning, tracesOf, type WarningTraces } from './warning-text.js';

export interface NewDeprecation {
  readonly name: string;
  readonly before: string;
  readonly after: string;
  /** The first release whose files have the warning. Absent where those in between cannot be read. */
  readonly since?: string;
  readonly text: string;
  readonly lines: readonly CodeLine[];
}

/** A warning, the project's line that it is about, and the packages that ran between the two. */
interface OwnWarning {
  readonly text: string;
  readonly line: CodeLine;
  readonly called: readonly string[];
}

const MOST_DEPRECATIONS = 30;

export async function findNewDeprecations(
  tools: RepairTools,
  { baseline, present, modules }: Problem,
  { run, setup: { packages } }: Trial,
): Promise<NewDeprecation[]> {
  const owners = new CodeOwners(tools.code, present, modules);
  const isUpgraded = (name: string): boolean => {
    const [before, after] = [indexVersion(baseline[name]), indexVersion(packages[name])];
    return before !== undefined && after !== undefined && compareVersionTexts(before, after) < 0;
  };
  const upgraded = Object.keys(packages).filter(isUpgraded);
  const raised = upgraded.length ? run.processes.flatMap((process) => process.warnings ?? []) : [];
  const warnings = raised.flatMap((item) => atOwnLine(item, owners) ?? []);
  const found: NewDeprecation[] = [];
  for (const [text, group] of groupBy(warnings, (item) => item.text)) {
    const [{ called, line }] = group;
    // An extension module, or a decorator of Python's own, leaves no frame, so the file's imports have to tell.
    const isImported = (name: string): boolean =>
      (modules.get(name) ?? []).some((module) => tools.code.read(line.file).includes(topLevel(module)));
    const suspects = called.length ? called.filter(isUpgraded) : upgraded.filter(isImported);
    const lines = uniqueBy(
      group.map((item) => item.line),
      ({ file, line: number }) => `${file}:${number}`,
    );
    for (const name of found.length < MOST_DEPRECATIONS ? suspects : []) {
      const versions = await versionsIfNew(tools, { name, text, baseline, packages, hasFrame: called.length > 0 });
      if (!versions) continue;
      found.push({
        name,
        text,
        ...versions,
        lines: lines.sort(
          (a, b) =>
            Number(isTestFile(a.file)) - Number(isTestFile(b.file)) || compareText(a.file, b.file) || a.line - b.line,
        ),
      });
      break;
    }
  }
  return found;
}

/** Python attributes it to the project, or the project has called the very function that raises it. */
function atOwnLine({ text, place, frames }: RaisedWarning, owners: CodeOwners): OwnWarning | undefined {
  const lines = owners.linesOf(frames);
  const index = lines.findLastIndex(({ owner }) => !owner);
  const below = lines.slice(index + 1);
  const [attributed] = owners.linesOf(place && [place]);
  const isDirect = below.length === 1 && attributed?.owner === below[0]?.owner;
  const line = attributed && !attributed.owner ? attributed : isDirect && lines[index];
  const called = unique(below.flatMap(({ owner }) => (owner && owner !== 'typing-extensions' ? owner : [])));
  return line ? { text, line, called: called.reverse() } : undefined;
}

interface Question {
  readonly name: string;
  readonly text: string;
  readonly baseline: PackageSet;
  readonly packages: PackageSet;
  readonly hasFrame: boolean;
}

async function versionsIfNew(
  { releases }: RepairTools,
  { name, text, baseline, packages, hasFrame }: Question,
): Promise<Pick<NewDeprecation, 'before' | 'after' | 'since'> | undefined> {
  const [before, after] = [baseline[name]?.version ?? '', packages[name]?.version ?? ''];
  async function tracesIn(version: string): Promise<WarningTraces | undefined> {
    const files = await releases.sourcesOf(withVersions({}, [[name, version]]), [name]);
    return files.length ? tracesOf(text, files, !hasFrame) : undefined;
  }

  const raising = await tracesIn(after);
  // Without a frame, only its own phrases show that the warning is this package's.
  if (!raising || (!hasFrame && raising.inPhrases.size < new Set(text.split(' ')).size / 2)) return undefined;
  const old = await tracesIn(before);
  if (!old || !lacksWarning(old, raising)) return undefined;

  const listed = await releases.between(name, before, after);
  const versions = [...(listed ?? []).flatMap((item) => (item.yanked || !item.hasWheel ? [] : item.version)), after];
  const unread = listed?.filter((item) => !item.yanked && !item.hasWheel).map(({ version }) => version) ?? [before];
  const first = await firstIndex(0, versions.length - 1, async (index) => {
    const traces = await tracesIn(versions[index] ?? '');
    if (!traces) unread.push(before);
    return traces !== undefined && !lacksWarning(traces, raising);
  });
  const since = versions[first] ?? after;
  const isSure = unread.every((version) => compareVersionTexts(version, since) > 0);
  return { before, after, since: isSure ? since : undefined };
}
