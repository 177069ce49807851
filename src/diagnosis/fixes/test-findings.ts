import { formatList } from '../../base/text.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import type { Uses } from '../../config/context.js';
import type { Inspection } from '../../environment/inspection.js';
import { relativePath } from '../../io/paths.js';
import { requirementAdvice } from '../../project/pin-advice.js';
import type { Project } from '../../project/project.js';
import { finding, type Finding, isPackageChange, isVerifiable } from '../../report/finding.js';
import { scopedCommand } from '../../report/formats/wording.js';
import type { Diagnosis, NamedCulprit } from '../diagnose.js';
import { quoteError, type TestRun } from '../runs/test-output.js';
import { releaseKey } from '../trials/workbench.js';

// Turns the result of the test command into findings.

export interface TestFacts extends Uses<'projectFolder' | 'repositoryFolder', 'allow-verified' | 'environment'> {
  readonly project: Project;
  readonly inspection: Inspection;
  /** The command, as reports quote it. */
  readonly command: string;
  /** All differences from the baseline. */
  readonly changes: readonly Finding[];
  readonly run?: TestRun;
}

export function findingsAfterPass(findings: readonly Finding[], { settings }: Pick<TestFacts, 'settings'>): Finding[] {
  const excused = settings['allow-verified'] || undefined;
  return findings.map((item) => (isVerifiable(item) ? { ...item, verified: true, excused } : item));
}

export function findingsAfterFailure(findings: readonly Finding[], diagnosis: Diagnosis, facts: TestFacts): Finding[] {
  const failed = testFailed(diagnosis, facts);
  if (diagnosis.blame === 'undecided') return [failed, ...findings];
  if (diagnosis.blame === 'build') {
    return [
      diagnosis.culprit,
      failed,
      ...findings.map((item) => (item.rule === 'install-failed' ? { ...item, fix: undefined } : item)),
    ];
  }
  const culprits = diagnosis.blame === 'dependencies' ? diagnosis.culprits : [];
  const wasTested = (name: string): boolean => {
    if (diagnosis.blame !== 'dependencies') return false;
    const [tested, present] = [diagnosis.tested.packages[name], facts.inspection.snapshot.packages[name]];
    return tested && present ? releaseKey(tested) === releaseKey(present) : tested === present;
  };
  // The blame lies elsewhere, so these changes must not be shown as what fails the build.
  const excused = facts.settings['allow-verified'] || undefined;
  const others = findings.flatMap((item): Finding | Finding[] => {
    if (!isVerifiable(item)) return item;
    if (culprits.some(({ name }) => name === item.subject)) return [];
    return { ...item, excused, verified: wasTested(item.subject) || undefined };
  });
  return [...culprits.flatMap((culprit) => culpritFinding(culprit, facts)), failed, ...others];
}

function culpritFinding(culprit: NamedCulprit, facts: TestFacts): Finding[] {
  const { name, firstBad, pin, error, partners, movesWith, followers } = culprit;
  const change = facts.changes.find((item) => isPackageChange(item) && item.subject === name);
  if (!change) return [];
  const { packages } = facts.inspection.snapshot;
  const [added, dropped] = [
    followers.filter((other) => other in packages),
    followers.filter((other) => !(other in packages)),
  ];
  const sentences = [
    `\`${facts.command}\` fails because ${change.message}`,
    firstBad && `It passes with ${change.before ?? ''}, and ${firstBad} is the first release that fails.`,
    added.length > 0 && `It brought ${formatList(added)}.`,
    dropped.length > 0 && `It no longer brings ${formatList(dropped)}.`,
    partners.length > 0 && `It fails only together with the change of ${formatList(partners)}.`,
    movesWith.length > 0 && `It can only move together with ${formatList(movesWith)}.`,
  ];
  const { rule, severity } = finding('culprit', name, '');
  const message = sentences.filter(Boolean).join(' ');
  return [{ ...change, rule, severity, message, firstBad, pin, error, fix: fixFor(culprit, change, facts) }];
}

function fixFor({ name, pin }: NamedCulprit, change: Finding, { project, inspection }: TestFacts): string | undefined {
  // A lock that still has the good version is only out of sync, and conda's packages are pinned in conda's terms.
  const isLocked = project.locks.some(
    ({ main, pins }) => main && pins.some((item) => item.name === name && item.version === change.before),
  );
  const isFromConda = condaOwners(inspection.snapshot.condaPackages).has(name);
  return pin && !isLocked && !isFromConda ? requirementAdvice(project, name, pin) : change.fix;
}

function testFailed(diagnosis: Diagnosis, facts: TestFacts): Finding {
  const command = `\`${facts.command}\``;
  const failed = (message: string, fix?: string, run = facts.run): Finding =>
    finding('test-failed', 'test', message, { fix, error: run && quoteError(run) });
  switch (diagnosis.blame) {
    case 'dependencies':
      return finding('test-failed', 'test', `${command} fails, and passes once the culprits are held back.`);
    case 'build':
      return finding('test-failed', 'test', `${command} fails, since the project is not installed.`);
    case 'code':
      return failed(
        diagnosis.evidence === 'nothing-changed'
          ? `${command} fails, and no package has changed since the baseline, so the cause is in the code.`
          : `${command} fails with the baseline's packages too, in the same way, so the cause is in the code.`,
        undefined,
        facts.run?.output.length ? facts.run : diagnosis.run,
      );
    case 'flaky':
      return failed(
        `${command} both failed and passed with the same packages, so a test is flaky and no package is to blame.`,
        'Run the job again, and look for a test that depends on time, order or the network.',
      );
    case 'undecided': {
      const { reason, ruledOut, left, advice } = diagnosis;
      const sentences = [
        `${command} fails, and the cause is not known. ${reason}`,
        ruledOut.length > 0 && `Ruled out: ${formatList(ruledOut, 10)}.`,
        left.length > 0 && `Still open: ${formatList(left, 10)}.`,
      ];
      const suspects = ruledOut.length ? ['--suspects', left.join()] : [];
      return failed(
        sentences.filter(Boolean).join(' '),
        advice ?? `Carry on with \`${bisectCommand(facts, suspects)}\`.`,
      );
    }
  }
}

/** The `bisect` line for this project, environment and command. */
export function bisectCommand(
  facts: Pick<TestFacts, 'projectFolder' | 'repositoryFolder' | 'settings' | 'command'>,
  flags: readonly string[],
): string {
  const scope = {
    project: relativePath(facts.repositoryFolder, facts.projectFolder),
    environment: facts.settings.environment,
  };
  return scopedCommand('bisect', scope, [...flags, '--test', facts.command]);
}
