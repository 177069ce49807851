import { groupBy, unique } from '../../base/collections.js';
import { dependencyGraph } from '../../baseline/dependency-graph.js';
import { isWithin, topLevel } from '../../packaging/module.js';
import { normalizeName } from '../../packaging/name.js';
import type { TestError } from '../../testing/test-run.js';
import type { Problem } from '../problem.js';
import type { ChangeSet } from './change-set.js';

/** The changes to try first, the likeliest first. They are hints: none is reported before the tests have shown it. */
export interface Suspects {
  /** The error names them, or was raised in them or in a package that requires them. */
  readonly strong: readonly string[];
  /** The rest of the output or the command leads to them. */
  readonly weak: readonly string[];
}

type SuspectFacts = Pick<Problem, 'modules' | 'command' | 'stepSize'> & { readonly changes: ChangeSet };

/** The innermost frame of a traceback is among the last lines of an error's context. */
const LAST_LINES = 16;

const FRAME = /(?:site|dist)-packages[\\/]+([\w.\\/-]+)/;

export function rankSuspects(error: TestError | undefined, facts: SuspectFacts): Suspects {
  const { changes } = facts;
  const { text = '', sourceLine = '', details = [], context = [] } = error ?? {};
  const mentioned = packagesNamedIn(
    [...details, ...context.filter((line) => !FRAME.test(line) && !line.startsWith('plugins: '))],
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
    unique(unique(names).flatMap((name) => changes.causesOf(name)));

  const atError = [
    ...packagesNamedIn([text], facts),
    ...packagesOfFrames(context.slice(-LAST_LINES), facts).slice(0, 1),
    ...packagesNamedIn([sourceLine], facts),
  ];
  const strong = toCandidates([...atError, ...atError.flatMap(dependenciesOf)]);
  const others = [...packagesOfFrames(context, facts), ...packagesNamedIn([facts.command], facts), ...mentioned];
  const weak = toCandidates([...others, ...others.flatMap(dependenciesOf)]);
  return { strong, weak: weak.filter((name) => !strong.includes(name)) };
}

/** The packages that a traceback passes through, the innermost first. */
function packagesOfFrames(lines: readonly string[], { modules }: SuspectFacts): string[] {
  const paths = unique(lines.flatMap((line) => FRAME.exec(line)?.[1] ?? []).reverse());
  return unique(
    paths.flatMap((path) => {
      const module = path.replace(/[\\/]+/g, '.');
      return [...modules].find(([, own]) => own.some((name) => isWithin(module, name)))?.[0] ?? [];
    }),
  );
}

/** The packages whose name or import name is a word of the text, in the order of their first mention. */
function packagesNamedIn(lines: readonly string[], { modules }: Pick<SuspectFacts, 'modules'>): string[] {
  const spellings = [...modules].flatMap(([name, own]) =>
    [name, ...own].map((word) => ({ name, word: normalizeName(word) })),
  );
  const byWord = groupBy(spellings, ({ word }) => word);
  const words = unique(lines.flatMap((line) => line.match(/[a-z_][\w.-]*/gi) ?? []));
  // `google.protobuf.message` names whichever package has `google` or `google.protobuf`.
  const prefixes = words.flatMap((word) => [1, 2, 3].map((parts) => normalizeName(word.split('.', parts).join('.'))));
  return unique(prefixes.flatMap((word) => byWord.get(word) ?? []).map(({ name }) => name));
}

/** The packages that any of these top-level modules belongs to. Those that share a namespace count alike. */
export function packagesOfModules(imports: Iterable<string>, modules: SuspectFacts['modules']): string[] {
  const names = new Set(imports);
  return [...modules].filter(([, own]) => own.some((module) => names.has(topLevel(module)))).map(([name]) => name);
}
