// Tests the newest release of each package that a cap or an exclusion keeps out.
import { formatList } from '../base/text.js';
import { Dependencies, reachable } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import { describeCulprit } from '../diagnosis/fixes/pins.js';
import type { ResolvedPackages } from '../trials/resolved-packages.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease, publicVersion } from '../packaging/version.js';
import type { Declaration } from '../project/project.js';
import { finding, type Finding, type Skipped } from '../report/finding.js';
import { allows, type DeclaredRange } from './declared-ranges.js';
import type { Fault, FaultFinder } from './fault-finder.js';
import { asRequirement, describeFailure, notTested, resolveMost, type SideResult, skip } from './side.js';

interface Cap {
  readonly name: string;
  readonly installed: string;
  readonly newest: string;
  /** The places that keep the newest release out. */
  readonly declarations: readonly [Declaration, ...Declaration[]];
}

export async function checkUpperBounds(
  tools: TrialTools,
  finder: FaultFinder,
  ranges: readonly DeclaredRange[],
): Promise<SideResult> {
  const capped = ranges.filter(({ declarations }) => declarations.some(({ specifier }) => /[<!~*]/.test(specifier)));
  const listed = await Promise.all(capped.map((range) => capOf(tools, range)));
  const skipped = listed.flatMap((item) => item.skipped ?? []);
  const findings: Finding[] = [];
  let open = listed.flatMap(({ cap }) => cap ?? []);
  while (open.length) {
    const { packages, resolvable, unresolvable } = await resolveMost(open, (some) => resolveLifted(tools, some));
    for (const [{ name, newest }, reason] of unresolvable) {
      skipped.push(skip(`${name} ${newest} was not tested, since the requirements do not resolve with it: ${reason}.`));
    }
    if (!packages) break;
    const result = await finder.find(
      packages,
      `the newest ${formatList(
        resolvable.map(({ name }) => name),
        3,
      )}`,
    );
    if (result.kind === 'unknown') return { findings: [notTested('upper', result), ...findings], skipped, changes: [] };
    if (result.kind === 'pass') {
      return {
        findings: [...resolvable.map((cap) => unneeded(cap, result.imported)), ...findings],
        skipped,
        changes: resolvable.flatMap(({ declarations, newest }) =>
          declarations.map((declaration) => ({ declaration, newest })),
        ),
      };
    }
    const needed = capsAtFault(result, resolvable);
    if (!needed.length) {
      const reason = `They fail because of ${formatList(result.culprits.flatMap(({ names }) => names))}, which no cap holds.`;
      return {
        findings: [notTested('upper', { kind: 'unknown', reason, error: result.failure.error?.text }), ...findings],
        skipped,
        changes: [],
      };
    }
    for (const cap of needed) findings.push(await describeNeeded(tools, cap, result));
    open = resolvable.filter((cap) => !needed.includes(cap));
  }
  return { findings, skipped, changes: [] };
}

async function capOf({ releases }: TrialTools, range: DeclaredRange): Promise<{ cap?: Cap; skipped?: Skipped }> {
  const { name, installed } = range;
  const all = await releases.list(name, installed);
  if (!all) return { skipped: skip(`The upper bound of ${name} was not tested, since no index lists its releases.`) };
  const newest = all.findLast(({ version, yanked, isUnfit }) => !yanked && !isUnfit && isFinalRelease(version));
  if (!newest || allows(range, newest.version) || compareVersionTexts(newest.version, installed) <= 0) return {};
  const [first, ...others] = range.declarations.filter((item) => !rangeAllows(item, newest.version));
  const isThere =
    newest.hasWheel === true ||
    (!newest.needsCompiling && (await releases.newest(name, `==${newest.version}`)) !== undefined);
  if (!isThere) {
    return {
      skipped: skip(
        `${name} ${newest.version} was not tested, since it has no wheel for this Python and was not built.`,
      ),
    };
  }
  return { cap: first && { name, installed, newest: newest.version, declarations: [first, ...others] } };
}

/** As little else moves as can: first nothing, then what is tied to these packages, then anything. */
async function resolveLifted({ releases, context }: TrialTools, caps: readonly Cap[]): Promise<ResolvedPackages> {
  const { snapshot } = context.inspection;
  const names = caps.map(({ name }) => name);
  const dependencies = new Dependencies(snapshot.packages);
  const tied = [
    ...reachable(
      dependencies.graph,
      dependencies.withDependents(names).filter((name) => !snapshot.packages[name]?.own),
    ).keys(),
  ];
  const replacing = caps.map(({ name, newest, declarations }) => ({
    name,
    extras: declarations.flatMap(({ extras }) => extras),
    specifier: `==${newest}`,
  }));
  const versions = Object.entries(holdableVersions(snapshot)).filter(([name]) => !names.includes(name));
  const holding = (isFree: (name: string) => boolean): Promise<ResolvedPackages> =>
    releases.resolve({
      replacing,
      constraints: versions.map(([name, version]) => `${name}${isFree(name) ? '>=' : '=='}${publicVersion(version)}`),
    });
  const strict = await holding(() => false);
  return strict.kind === 'resolved' ? strict : holding((name) => tied.includes(name));
}

/** The culprit itself, or else the capped packages whose newest releases have brought it in. */
function capsAtFault({ culprits, changes }: Fault, caps: readonly Cap[]): Cap[] {
  const [names = []] = culprits.map((culprit) => culprit.names);
  const own = caps.filter(({ name }) => names.includes(name));
  const { graph } = new Dependencies(changes.after);
  const isTied = ({ name }: Cap): boolean =>
    names.some((culprit) => reachable(graph, [name]).has(culprit) || reachable(graph, [culprit]).has(name));
  return own.length ? own : caps.filter(isTied);
}

function unneeded({ name, installed, newest, declarations }: Cap, imported: readonly string[] | undefined): Finding {
  const [declaration] = declarations;
  const old = asRequirement(declaration);
  const now = asRequirement(declaration, { newest });
  const isUnused = imported?.includes(name) === false;
  const message = `\`${old}\` keeps out ${name} ${newest}, with which the tests pass.${isUnused ? ` But they never import ${name}, so that means little.` : ''}`;
  return finding('upper-bound-unneeded', name, message, {
    before: installed,
    after: newest,
    pin: now,
    imported: imported && !isUnused,
    location: declaration.location,
    fix: `Change \`${old}\` to \`${now}\` in \`${declaration.location.file}\`.`,
  });
}

async function describeNeeded(
  tools: TrialTools,
  { name, installed, newest, declarations }: Cap,
  fault: Fault,
): Promise<Finding> {
  const { failure, culprits } = fault;
  const [declaration] = declarations;
  const own = culprits.find(({ names }) => names.includes(name));
  const { boundary, partners = [] } =
    (own && (await describeCulprit(tools, fault, own)).find((item) => item.name === name)) ?? {};
  const sentences = [
    `\`${asRequirement(declaration)}\` is still needed: ${describeFailure(failure, tools)} fails with ${name} ${newest}.`,
    !own && `The cause is ${formatList(culprits.flatMap(({ names }) => names))}, which must move with it.`,
    boundary?.firstBad &&
      boundary.firstBad !== newest &&
      `The first release that it fails with is ${boundary.firstBad}.`,
    partners.length && `It fails only together with the newest ${formatList(partners)}.`,
  ];
  return finding('upper-bound-needed', name, sentences.filter(Boolean).join(' '), {
    before: installed,
    after: newest,
    firstBad: boundary?.firstBad,
    error: failure.error?.text,
    location: declaration.location,
  });
}
