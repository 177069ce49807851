import type { Inspection } from '../../environment/inspection.js';
import { markerJudge } from '../../packaging/marker.js';
import { INSTALLERS } from '../../packaging/name.js';
import { MAIN_GROUP, type Project } from '../../project/project.js';
import { finding, type Finding } from '../../report/finding.js';
import type { RuleId } from '../../report/rule-table.js';

/** The rules that would report each missing package on its own. */
const SYMPTOMS: readonly RuleId[] = ['package-removed', 'requirement-unmet', 'dependency-conflict'];

/** Installers put in nothing when one package fails to build, so an environment with none of the requirements shows that. */
export function isInstallMissing(project: Project, { environment, unreadLists = [] }: Inspection): boolean {
  const { ownNames } = project;
  const manifests = project.manifests.filter(({ file }) => !unreadLists.includes(file));
  const applies = markerJudge(environment.markers);
  const required = manifests
    .flatMap(({ main, declarations }) => (main ? declarations : []))
    .filter(
      ({ name, group, marker, conda }) =>
        group === MAIN_GROUP && !conda && applies(marker) && !INSTALLERS.has(name) && !ownNames.includes(name),
    );
  return required.length > 0 && !required.some(({ name }) => environment.distributions.has(name));
}

function installFailed(inspection: Inspection): Finding {
  return finding(
    'install-failed',
    'environment',
    "None of the project's requirements is installed, so the install failed, did not run, or went into another environment.",
    {
      fix: `Read the log of the install step, and check that it installs into ${inspection.target.remote ? 'the inspected' : 'this'} environment. If a package no longer builds, \`pyguard bisect --build-sdists -- pytest\` finds out why.`,
    },
  );
}

/** Reports a failed install as one finding, in place of one for each package that it left out. */
export function collapseFailedInstall(
  findings: readonly Finding[],
  project: Project,
  inspection: Inspection,
): readonly Finding[] {
  const removed = findings.filter(({ rule }) => rule === 'package-removed');
  // One missing package is best reported as itself.
  if (removed.length < 2 || !isInstallMissing(project, inspection)) return findings;
  return withFailedInstall(findings, inspection);
}

export function withFailedInstall(findings: readonly Finding[], inspection: Inspection): Finding[] {
  return [
    installFailed(inspection),
    ...findings.filter(({ rule }) => rule !== 'install-failed' && !SYMPTOMS.includes(rule)),
  ];
}
