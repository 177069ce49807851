// Words the releases that `advance` leaves out.
import { uniqueBy } from '../base/collections.js';
import { finding, type Finding } from '../report/finding.js';
import type { HoldReason, ReleaseVetting } from './release-vetting.js';

/** `versionOf` gives the release at which a package stays. */
export async function heldFindings(
  vetting: ReleaseVetting,
  { culprits, applied }: { readonly culprits: readonly Finding[]; readonly applied: readonly HoldReason[] },
  versionOf: (name: string) => string | undefined,
): Promise<Finding[]> {
  const heldSince = (item: Finding, day: string | undefined): Finding => {
    const version = versionOf(item.subject);
    const where = `${version ? ` at ${version}` : ''}${day ? ` since ${day}` : ''}`;
    return { ...item, heldSince: day, message: `${item.subject} is held back${where}. ${item.message}` };
  };
  const ofCulprits = culprits.map(async (item) =>
    heldSince(item, await vetting.releaseDay(item.subject, item.firstBad ?? item.after ?? '')),
  );
  const ofHoldReasons = uniqueBy(applied, (item) => item.finding.subject).map(
    ({ finding: { subject, message, after }, constraint, before, since }) =>
      heldSince(finding('held-back', subject, message, { before, after, pin: constraint }), since),
  );
  return [...(await Promise.all(ofCulprits)), ...ofHoldReasons];
}
