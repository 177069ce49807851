import { createHash } from 'node:crypto';
import { type Finding, isHarmless } from '../finding.js';
import { type Report, repositoryPath } from '../report.js';
import { describeSite, ownSites } from './repair-wording.js';
import { findingParagraph } from './wording.js';

export interface Placed {
  readonly item: Finding;
  readonly text: string;
  /** The same from run to run while the finding lasts, whatever its versions, wording or line. */
  readonly fingerprint: string;
  /** From the root of the repository. A finding about no file is placed at the baseline. */
  readonly path: string;
  readonly line: number;
}

export function fingerprintOf(identity: string): string {
  return createHash('sha256').update(identity).digest('hex').slice(0, 32);
}

/** A culprit is placed at the requirement that lets it in, and again at each of the project's lines that it breaks. */
function withOneForEachSite(item: Finding): { item: Finding; text: string; isAtSite: boolean }[] {
  // The tests have overruled the guess from its version number.
  if (isHarmless(item)) {
    return [
      { item: { ...item, severity: 'info' }, text: findingParagraph({ ...item, fix: undefined }), isAtSite: false },
    ];
  }
  const atSites = ownSites(item).map((site) => ({
    item: {
      ...item,
      location: { file: site.file, line: site.line },
      severity: site.untested ? 'minor' : item.severity,
    },
    text: describeSite(item, site),
    isAtSite: true,
  }));
  return [{ item, text: findingParagraph(item), isAtSite: false }, ...atSites];
}

export function placeFindings({ findings, project, environment, baseline, parts }: Report): Placed[] {
  const seen = new Map<string, number>();
  const baselines = new Map(
    parts?.map((part) => [part.name, part.baseline && repositoryPath(part.project, part.baseline.file)]),
  );
  return findings.flatMap(withOneForEachSite).map(({ item, text, isAtSite }) => {
    const key = JSON.stringify([
      project,
      environment,
      item.rule,
      item.subject,
      ...(isAtSite ? [item.location?.file] : []),
    ]);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    const own = repositoryPath(project, item.location?.file ?? baseline?.file ?? `.pyguard/${environment}.json`);
    return {
      item,
      text,
      fingerprint: fingerprintOf(`${key}${seen.get(key) ?? 0}`),
      path: (item.location ? undefined : baselines.get(item.environments?.[0] ?? '')) ?? own,
      line: item.location?.line ?? 1,
    };
  });
}
