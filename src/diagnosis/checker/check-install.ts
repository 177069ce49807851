// When a release may be called the culprit of a failed install.
import type { Failure } from '../../testing/failures.js';
import { countsOf } from '../../testing/frameworks/framework-table.js';
import type { TestRun } from '../../testing/test-run.js';
import type { InstallFault, InstallTrial } from '../../trials/install-trial.js';
import { WHOLE_COMMAND } from '../../trials/trial.js';
import type { Culprit, FixResult, Verdict } from '../verdict.js';

export const THE_INSTALL: Failure = { id: 'the command', kind: 'command', seconds: 0 };

type InstallResult = Pick<InstallTrial, 'python' | 'fault' | 'error'>;

/** Equal for two installs that fail in the same way. */
export function faultKey(fault: InstallFault | undefined): string | undefined {
  return fault?.kind === 'build' ? `build of ${fault.name}` : fault?.kind;
}

/** What the search believes. */
export interface InstallClaims {
  readonly name: string;
  readonly pin: string;
  readonly build: NonNullable<Culprit['build']>;
  readonly fault: InstallFault;
  /** The last release that the pin admits, and the one after it. That is absent where the releases cannot be listed. */
  readonly lastGood: string;
  readonly next?: string;
}

export interface InstallEvidence {
  readonly claims: InstallClaims;
  /** Installs that differ only in the suspect's release, by the release that each really had. */
  readonly installs: ReadonlyMap<string, InstallResult>;
  /** The install of the whole project under the pin, and the run of the command there. */
  readonly underPin: InstallResult;
  readonly run?: TestRun;
}

/** Undefined where the installs do not show that the suspect's release makes the difference. */
export function checkInstall(
  evidence: InstallEvidence,
): Pick<Verdict, 'failures' | 'culprits' | 'fix' | 'installedUnderPin'> | undefined {
  const { claims, installs, run } = evidence;
  const { python } = evidence.underPin;
  const { name, pin, build, fault, lastGood, next } = claims;
  const works = (version: string): boolean => installs.get(version)?.python !== undefined;
  const breaks = (version: string): boolean => faultKey(installs.get(version)?.fault) === faultKey(fault);
  if (!works(build.earlier) || !works(lastGood) || !breaks(build.newest)) return undefined;

  // Where the project has asked for a release itself, that is the one to talk about.
  const firstBad = build.role !== 'requirement' && next !== undefined && breaks(next) ? next : undefined;
  const bad = firstBad ?? build.newest;
  const text = installs.get(bad)?.error;
  const culprit: Culprit = {
    ...{ factor: 'package', name, pin, build, bad },
    ...{ heldBeside: [], brings: [], drops: [], takesAlong: [], partners: [], companions: [] },
    good: lastGood,
    untried: firstBad ? [] : undefined,
    witness: { failure: THE_INSTALL, scope: WHOLE_COMMAND },
    error: text ? { text, details: [], context: [] } : undefined,
  };
  return {
    failures: [{ failure: THE_INSTALL, blame: 'dependencies', culprits: [name], isConfirmed: true }],
    culprits: [culprit],
    fix: checkPinnedRun(evidence),
    installedUnderPin: python && run ? { python, run } : undefined,
  };
}

function checkPinnedRun({ underPin, run }: InstallEvidence): FixResult {
  if (!underPin.python) return underPin.error ? { state: 'not-enough', error: underPin.error } : { state: 'not-run' };
  if (!run) return { state: 'not-run' };
  return run.passed && !countsOf(run)?.failed ? { state: 'tested', isClean: true } : { state: 'not-enough' };
}
