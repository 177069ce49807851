import { groupBy, unique } from '../../base/collections.js';
import { memoize } from '../../base/memoize.js';
import { dependencyGraph } from '../../baseline/dependency-graph.js';
import { isWithin } from '../../packaging/module.js';
import { normalizeName } from '../../packaging/name.js';
import { ChangeSet } from './change-set.js';
import { findErrorLine, type TestRun } from '../runs/test-output.js';

/** The changes to try first, the likeliest first. They are hints: none is reported before the tests have shown it. */
export interface Suspects {
  /** The error names them, or was raised in them or in a package that requires them. */
  readonly strong: readonly string[];
  /** The rest of the output or the command leads to them. */
  readonly weak: readonly string[];
}

export interface SuspectFacts {
  readonly changes: ChangeSet;
  /** The import names of each package. */
  readonly modules: ReadonlyMap<string, readonly string[]>;
  readonly command: string;
  /** Orders suspects that the output does not tell apart: the larger step comes first. */
  readonly stepSize: (name: string) => number;
}

/** A traceback has its innermost frame within this many lines of the error. */
const NEAR_LINES = 8;

const FRAME = /(?:site|dist)-packages[\\/]+([\w.\\/-]+)/;

export function rankSuspects({ output }: TestRun, facts: SuspectFacts): Suspects {
  const { changes } = facts;
  const lines = withoutWarningsSummary(output);
  const error = findErrorLine(lines);
  const frames = framesByDistance(lines, error?.index ?? lines.length, facts);
  const mentioned = packagesNamedIn(
    lines.filter((line) => !FRAME.test(line) && !line.startsWith('plugins: ')),
    facts,
  );
  const graph = dependencyGraph(changes.after);
  const formerGraph = dependencyGraph(changes.before);
  const dependenciesOf = (name: string): string[] =>
    [...(graph.get(name) ?? []), ...(formerGraph.get(name) ?? [])]
      .map((edge) => edge.name)
      .sort(
        (a, b) =>
          Number(mentioned.includes(b)) - Number(mentioned.includes(a)) || facts.stepSize(b) - facts.stepSize(a),
      );
  const toCandidates = (names: readonly string[]): string[] =>
    unique(unique(names).flatMap((name) => changes.leadersOf(name)));

  const atError = [
    ...packagesNamedIn([error?.text ?? ''], facts),
    ...frames
      .slice(0, 1)
      .filter(({ distance }) => distance <= NEAR_LINES)
      .map(({ name }) => name),
  ];
  const inTraceback = unique(frames.map(({ name }) => name));
  const inCommand = packagesNamedIn([facts.command], facts);
  const strong = toCandidates([...atError, ...atError.flatMap(dependenciesOf)]);
  const others = [...inTraceback, ...inCommand, ...mentioned];
  const weak = toCandidates([...others, ...others.flatMap(dependenciesOf)]);
  return { strong, weak: weak.filter((name) => !strong.includes(name)) };
}

/** pytest lists warnings with the paths that raised them, which have nothing to do with a failure. */
function withoutWarningsSummary(output: readonly string[]): string[] {
  let isInSummary = false;
  return output.filter((line) => {
    if (/^=+ .* =+$/.test(line)) isInSummary = line.includes(' warnings summary ');
    return !isInSummary;
  });
}

function framesByDistance(
  lines: readonly string[],
  errorIndex: number,
  { modules }: SuspectFacts,
): { name: string; distance: number }[] {
  const ownerOf = memoize((path) => {
    const module = path.replace(/[\\/]+/g, '.');
    return [...modules].find(([, own]) => own.some((name) => isWithin(module, name)))?.[0];
  });
  return lines
    .flatMap((line, index) => {
      const name = ownerOf(FRAME.exec(line)?.[1] ?? '');
      return name ? { name, distance: Math.abs(index - errorIndex) } : [];
    })
    .sort((a, b) => a.distance - b.distance);
}

/** The packages whose name or import name is a word of the text, in the order of their first mention. */
function packagesNamedIn(lines: readonly string[], { modules }: SuspectFacts): string[] {
  const spellings = [...modules].flatMap(([name, own]) =>
    [name, ...own].map((word) => ({ name, word: normalizeName(word) })),
  );
  const byWord = groupBy(spellings, ({ word }) => word);
  const words = unique(lines.flatMap((line) => line.match(/[a-z_][\w.-]*/gi) ?? []));
  // `google.protobuf.message` names whichever package has `google` or `google.protobuf`.
  const prefixes = words.flatMap((word) => [1, 2, 3].map((parts) => normalizeName(word.split('.', parts).join('.'))));
  return unique(prefixes.flatMap((word) => byWord.get(word) ?? []).map(({ name }) => name));
}
