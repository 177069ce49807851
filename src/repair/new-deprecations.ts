// The deprecation warnings that upgrades newly raise at the project's own lines. The run that tested the upgrades has
// shown them, and the releases' files tell which are new, so it takes no other run and nothing has to be remembered.
import { compareText, groupBy, unique, uniqueBy } from '../base/collections.js';
import { firstIndex } from '../base/halving.js';
import { memoize } from '../base/memoize.js';
import { indexVersion, withVersions } from '../baseline/package-set.js';
import type { Problem } from '../diagnosis/problem.js';
import { topLevel } from '../packaging/module.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { RaisedWarning } from '../testing/test-run.js';
import type { Releases } from '../trials/releases.js';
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

/** A message can have an id in it, and so be raised in thousands of forms. */
const MOST_MESSAGES = 100;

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
  const history = new WarningHistory(tools.releases);
  const found: NewDeprecation[] = [];
  for (const [text, group] of [...groupBy(warnings, (item) => item.text)].slice(0, MOST_MESSAGES)) {
    const [{ called, line }] = group;
    // An extension module, or a decorator of Python's own, leaves no frame, so the file's imports have to tell.
    const isImported = (name: string): boolean =>
      (modules.get(name) ?? []).some((module) => tools.code.read(line.file).includes(topLevel(module)));
    for (const name of called.length ? called.filter(isUpgraded) : upgraded.filter(isImported)) {
      const step = { name, before: baseline[name]?.version ?? '', after: packages[name]?.version ?? '' };
      const question = { ...step, text, hasFrame: called.length > 0 };
      if (!(await history.isNew(question))) continue;
      found.push({ ...step, text, since: await history.firstReleaseWith(question), lines: linesOf(group) });
      break;
    }
  }
  return found;
}

function linesOf(warnings: readonly OwnWarning[]): CodeLine[] {
  const lines = uniqueBy(
    warnings.map(({ line }) => line),
    ({ file, line }) => `${file}:${line}`,
  );
  const inTests = ({ file }: CodeLine): number => Number(isTestFile(file));
  return lines.sort((a, b) => inTests(a) - inTests(b) || compareText(a.file, b.file) || a.line - b.line);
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

interface Question extends Pick<NewDeprecation, 'name' | 'before' | 'after' | 'text'> {
  readonly hasFrame: boolean;
}

/** Which releases of a package have a warning in their files. */
class WarningHistory {
  private readonly filesOf = memoize((release) => {
    const [name = '', version = ''] = release.split(' ');
    return this.releases.sourcesOf(withVersions({}, [[name, version]]), [name]);
  });

  constructor(private readonly releases: Releases) {}

  async isNew(question: Question): Promise<boolean> {
    const { before, after, text, hasFrame } = question;
    const raising = await this.tracesIn(after, question);
    // Without a frame, only its own phrases show that the warning is this package's.
    if (!raising || (!hasFrame && raising.inPhrases.size < new Set(text.split(' ')).size / 2)) return false;
    const old = await this.tracesIn(before, question);
    return old !== undefined && lacksWarning(old, raising);
  }

  /** Undefined where a release before that one cannot be read. */
  async firstReleaseWith(question: Question): Promise<string | undefined> {
    const { name, before, after } = question;
    const [listed, raising] = [await this.releases.between(name, before, after), await this.tracesIn(after, question)];
    if (!listed || !raising) return undefined;
    const offered = listed.filter(({ yanked }) => !yanked);
    const versions = [...offered.flatMap(({ version, hasWheel }) => (hasWheel ? version : [])), after];
    const unread = offered.flatMap(({ version, hasWheel }) => (hasWheel ? [] : version));
    const first = await firstIndex(0, versions.length - 1, async (index) => {
      const version = versions[index] ?? after;
      const traces = await this.tracesIn(version, question);
      if (!traces) unread.push(version);
      return traces !== undefined && !lacksWarning(traces, raising);
    });
    const since = versions[first] ?? after;
    return unread.every((version) => compareVersionTexts(version, since) > 0) ? since : undefined;
  }

  private async tracesIn(version: string, { name, text, hasFrame }: Question): Promise<WarningTraces | undefined> {
    const files = await this.filesOf(`${name} ${version}`);
    return files.length ? tracesOf(text, files, !hasFrame) : undefined;
  }
}
