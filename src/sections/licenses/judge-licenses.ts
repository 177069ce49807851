import { isGlob, nameMatcher } from '../../base/globs.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import { type Snapshot } from '../../baseline/snapshot-schema.js';
import { canonicalLicense, isSatisfiable } from '../../packaging/license-expression.js';
import { finding, type Finding } from '../../report/finding.js';

/** The packages outside the policy, and those that it cannot be applied to. An empty `allowed` allows all. */
export function judgeLicenses(
  packages: Snapshot['packages'],
  allowed: readonly string[],
  denied: readonly string[],
): Finding[] {
  const isAllowed = licenseMatcher(allowed);
  const isDenied = licenseMatcher(denied);
  function isAcceptable(id: string, exception?: string): boolean {
    // An entry for a licence with its exception is the more exact one.
    const whole = `${id} WITH ${exception ?? ''}`;
    if (exception && allowed.includes(whole)) return true;
    return ![id, whole].some(isDenied) && (!allowed.length || isAllowed(id));
  }

  const others = Object.entries(packages).filter(([, { own }]) => !own);
  const dependencies = new Dependencies(packages);
  return others.flatMap(([name, { version = '', license }]) => {
    if (!license) {
      const message = `The metadata of ${name} ${version} does not tell its licence for certain, so the policy was not applied to it.`;
      return finding('license-unknown', name, message);
    }
    if (isSatisfiable(license, isAcceptable)) return [];
    const setting =
      isSatisfiable(license, (id) => !isDenied(id)) && allowed.length
        ? '`allow-licenses` does not allow'
        : '`deny-licenses` denies';
    const via = dependencies.chain(name);
    return finding('license-denied', name, `${name} ${version} is under \`${license}\`, which ${setting}.`, {
      after: license,
      via: via.length > 1 ? via : undefined,
      fix: `Replace ${name}, or give it an override for \`license-denied\` with the reason.`,
    });
  });
}

/** `GPL-3.0` stands for both its `-only` and its `-or-later`. */
function licenseMatcher(entries: readonly string[]): (id: string) => boolean {
  return nameMatcher(
    entries.flatMap((entry) =>
      isGlob(entry) ? entry : [entry, `${entry}+`].flatMap((text) => canonicalLicense(text) ?? []),
    ),
  );
}
