// The lines at which a culprit breaks the project, from the tracebacks of its failures.
import { groupBy, unique, uniqueBy } from '../base/collections.js';
import { Dependencies, reachable } from '../baseline/dependency-graph.js';
import type { PackageSet } from '../baseline/package-set.js';
import { missingIn } from '../diagnosis/missing-definition.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import type { Site } from '../report/finding.js';
import { isSkip } from '../testing/failures.js';
import type { TestError } from '../testing/test-run.js';
import { type CodeLine, type CodeOwners, isSameLine, isTestFile } from './code-owners.js';
import { type FoundChange, type TwoReleases, whatChanged } from './what-changed.js';

/** One way in which a culprit makes tests fail. */
export interface Break {
  readonly error: TestError;
  /** The project's lines in its traceback, the innermost last. */
  readonly inProject: readonly CodeLine[];
  /** The lines of the packages between the project's innermost line and the culprit, the nearest to the culprit first. */
  readonly callers: readonly CodeLine[];
  /** The error was raised at the project's innermost line, or only by the `__getattr__` that this line has called. */
  readonly isAtOwnLine: boolean;
  readonly change?: FoundChange;
}

const MOST_BREAKS = 50;

/** The error of the first bad release comes first, and then the commonest of the others. */
export function breaksOf(culprit: Culprit, verdict: Verdict, owners: CodeOwners, releases: TwoReleases): Break[] {
  const ofOthers = verdict.culprits.flatMap((other) => (other === culprit ? [] : (other.error?.text ?? [])));
  const ofFailures = verdict.failures.flatMap((item) => {
    const isOwn = item.blame === 'dependencies' && item.culprits.join() === culprit.name;
    // With several culprits, a test that this one is needed for may first have failed at another one's line.
    const isSure = isOwn && (item.isConfirmed || verdict.culprits.length === 1);
    const { error } = item.failure;
    return isSure && error && !isSkip({ error }) && !ofOthers.includes(error.text) ? error : [];
  });
  const keyOf = (error: TestError): string => JSON.stringify(innermost(owners.linesOf((error.cause ?? error).frames)));
  const commonest = [...groupBy(ofFailures, keyOf).values()].sort((a, b) => b.length - a.length);
  const errors = uniqueBy([...(culprit.error ? [culprit.error] : []), ...commonest.map(([first]) => first)], keyOf);
  return errors.slice(0, MOST_BREAKS).map((raised) => breakOf(raised, culprit, owners, releases));
}

export function breakOf(raised: TestError, culprit: Culprit, owners: CodeOwners, releases: TwoReleases): Break {
  const roleOf = rolesAround(culprit, culprit.badSetup?.packages ?? {});
  const { error, change } = explain(raised, releases, raised === culprit.error);
  const lines = owners.linesOf(error.frames);
  const below = lines.slice(lines.findLastIndex(({ owner }) => !owner) + 1);
  const isLookUp =
    below.length === 1 && below[0]?.owner === culprit.name && error.sourceLine?.trim().startsWith('raise ') === true;
  const isReachedFromProject = lines.length > below.length;
  const isAtOwnLine = isReachedFromProject && (!below.length || isLookUp);
  // A package can use the culprit without requiring it. But with no line of the project's, the outer frames are the test
  // framework's, and only the one that has raised the error counts.
  const isCaller = (line: CodeLine): boolean => {
    const role = roleOf(line.owner ?? '');
    return role === 'dependent' || (role === 'unrelated' && (isReachedFromProject || line === below.at(-1)));
  };
  const callers = withoutReporter(below, error, owners).filter(isCaller).reverse();
  return {
    error,
    inProject: lines.filter(({ owner }) => !owner),
    callers: uniqueBy(callers, ({ owner }) => owner),
    isAtOwnLine,
    change,
  };
}

/** `pytest.fail` and a module's `__getattr__` only report what the line before them has asked for. */
function withoutReporter(lines: readonly CodeLine[], { text, sourceLine }: TestError, owners: CodeOwners): CodeLine[] {
  if (text.startsWith('Failed: ')) return lines.filter(({ owner }) => owner !== 'pytest');
  const missing = missingIn(text);
  const asked = missing?.kind === 'name' ? owners.ownerOf(missing.module) : undefined;
  const isLookUp = asked !== undefined && lines.at(-1)?.owner === asked && sourceLine?.trim().startsWith('raise ');
  return lines.slice(0, isLookUp ? -1 : undefined);
}

/** The first of a chain of exceptions tells most, unless only the last one names what the release has changed. */
function explain(raised: TestError, releases: TwoReleases, isOfBadRelease: boolean): Pick<Break, 'error' | 'change'> {
  const first = { ...raised, ...raised.cause };
  const ofFirst = whatChanged(first, releases, isOfBadRelease);
  const ofLast = raised.cause && !ofFirst ? whatChanged(raised, releases, isOfBadRelease) : undefined;
  return ofLast ? { error: raised, change: ofLast } : { error: first, change: ofFirst };
}

/** The project's innermost line, and the one at which the error was raised. */
function innermost(lines: readonly CodeLine[]): unknown {
  return [lines.findLast(({ owner }) => !owner), lines.at(-1)];
}

/** What the culprit needs only does what it is asked, and is no caller. Everything depends on Python. */
function rolesAround(
  { name, factor }: Culprit,
  packages: PackageSet,
): (owner: string) => 'needed' | 'dependent' | 'unrelated' {
  const dependencies = new Dependencies(packages);
  const dependents = dependencies.withDependents([name]);
  const needed = reachable(dependencies.graph, [name]);
  return (owner) => {
    if (owner === name || needed.has(owner)) return 'needed';
    return factor === 'interpreter' || dependents.includes(owner) ? 'dependent' : 'unrelated';
  };
}

/** The project's own lines come first, those outside its tests before those inside, and then the dependencies'. */
export function sitesOf(breaks: readonly Break[]): Site[] {
  const ofProject = breaks.flatMap(({ error, inProject, callers, change, isAtOwnLine }): Site[] => {
    const own = inProject.at(-1);
    if (!own) return [];
    const indirect = callers.length > 0 || undefined;
    return [
      {
        ...own,
        isTest: isTestFile(own.file),
        indirect,
        uses: isAtOwnLine ? change?.name : undefined,
        error: error.text,
      },
    ];
  });
  const ofCallers = breaks.flatMap(({ callers: [caller], change }) =>
    caller ? { ...caller, uses: change?.name } : [],
  );
  return withoutRepeats([...ofProject.toSorted((a, b) => Number(a.isTest) - Number(b.isTest)), ...ofCallers]);
}

/** Adds the uses that were found by reading. One at a line that fails only says what that line uses. */
export function withOtherUses(failing: readonly Site[], read: readonly Site[]): Site[] {
  const named = failing.map((site) => ({
    ...site,
    uses: site.uses ?? read.find((use) => isSameLine(site, use))?.uses,
  }));
  return withoutRepeats([...named, ...read]);
}

function withoutRepeats(sites: readonly Site[]): Site[] {
  return uniqueBy(sites, ({ file, line, owner }) => JSON.stringify([file, line, owner]));
}

/** The packages whose newer release may work with the culprit, the likeliest first. */
export function callersOf(breaks: readonly Break[], { factor }: Culprit, owners: CodeOwners): string[] {
  // A package that fails to offer one of its own modules is in no frame.
  const named = ({ text }: TestError): string[] => {
    const missing = missingIn(text);
    return missing && 'module' in missing ? [owners.ownerOf(missing.module) ?? []].flat() : [];
  };
  // pytest leaves its own frames out of what it prints, so an error that it runs into by itself has only Python's.
  const isInPytest = ({ error, callers, inProject }: Break): boolean =>
    factor === 'interpreter' && Boolean(error.frames?.length) && !callers.length && !inProject.length;
  return unique(
    breaks.flatMap((item) => [
      ...item.callers.flatMap(({ owner }) => owner ?? []),
      ...named(item.error),
      ...(isInPytest(item) ? ['pytest'] : []),
    ]),
  );
}
