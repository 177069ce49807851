import { type Dependencies, reachable } from '../../baseline/dependency-graph.js';
import { FORMER_MODULES, INTERFACE_ERROR, isWithin } from '../../packaging/module.js';
import { combineOutcomes, finding, type Finding, type Outcome } from '../../report/finding.js';

/** What importing one module raised. */
export interface ImportFailure {
  readonly module: string;
  readonly error: string;
  /** The module that was not found, where that is the failure or what led to it. */
  readonly missing?: string;
  /** The modules involved, the innermost first. */
  readonly involved: readonly string[];
}

export interface SmokeFacts {
  readonly changes: readonly Finding[];
  readonly dependencies: Dependencies;
  /** The import names of the changed packages. */
  readonly modulesOf: (name: string) => readonly string[];
  /** What the project's files import of them, outside `try` and `if`. */
  readonly importedByProject: readonly string[];
}

export function judgeImports(name: string, failures: readonly ImportFailure[], facts: SmokeFacts): Partial<Outcome> {
  const isOwn = facts.dependencies.packages[name]?.own;
  const outcomes = failures.map((failure): Partial<Outcome> => {
    const named = pointedAt(name, failure, facts);
    const skip = (why: string): Partial<Outcome> => ({
      skipped: [{ section: 'health', reason: `\`${failure.module}\` was not imported: ${why}.` }],
    });
    if (failure.missing && !named) return skip(`it needs \`${failure.missing}\`, which no change took away`);
    // The project's own code may need settings or secrets, which the import does not get.
    if (isOwn && !named) return skip(`it raises \`${failure.error}\`, which points to no changed package`);
    // So may a submodule, as Django's models do. Only a changed interface counts against one.
    const isTopLevel = facts.modulesOf(name).includes(failure.module);
    if (!isTopLevel && !INTERFACE_ERROR.test(failure.error)) return skip(`it raises \`${failure.error}\` on its own`);
    const change = named ?? nearestChange(name, facts);

    const pointer = change ? ` That points to ${change.subject}, which ${describeStep(change)}.` : '';
    const message = `${facts.dependencies.label(name)} fails at \`import ${failure.module}\` with \`${failure.error}\`.${pointer}`;
    return { findings: [finding('import-broken', name, message, { fix: change?.fix, location: change?.location })] };
  });
  const { findings, skipped } = combineOutcomes(outcomes);
  // Once a module has failed, those inside it fail too and say nothing new.
  return { findings: findings.slice(0, 1), skipped: findings.length ? [] : skipped.slice(0, 1) };
}

function pointedAt(
  name: string,
  { module: imported, missing, involved }: ImportFailure,
  { changes, dependencies, modulesOf, importedByProject }: SmokeFacts,
): Finding | undefined {
  const owner = (module: string): Finding | undefined =>
    changes.find(({ subject }) =>
      [...modulesOf(subject), ...(FORMER_MODULES[subject] ?? [])].some((own) => isWithin(module, own)),
    );
  if (!missing) return involved.map(owner).find(Boolean);
  // A changed package may have begun to need something that it does not declare. That is no optional feature of it
  // when another package or the project runs into it.
  const inside = owner(involved.find((module) => module !== missing) ?? '');
  const isInUse = inside?.subject !== name || importedByProject.some((module) => isWithin(module, imported));
  // The import names of a package that is gone are not known, but something may still require it.
  const stillRequired = changes.find(
    ({ rule, subject }) => rule === 'package-removed' && dependencies.dependents(subject).length,
  );
  return owner(missing) ?? stillRequired ?? (isInUse ? inside : undefined);
}

function nearestChange(name: string, { changes, dependencies }: SmokeFacts): Finding | undefined {
  return [...reachable(dependencies.graph, [name]).keys()]
    .map((step) => changes.find(({ subject }) => subject === step))
    .find(Boolean);
}

function describeStep({ before, after }: Finding): string {
  if (before && after) return `went from ${before} to ${after}`;
  return after ? 'was added' : 'was removed';
}
