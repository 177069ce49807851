// The one front door for trials: run these tests with this set-up. A test can put a made-up world behind it.
import { unique } from '../base/collections.js';
import { type PackageSet, packageSetKey } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Finding } from '../report/finding.js';
import { type Failure, isTest } from '../testing/failures.js';
import type { Launch, Selection, TestRun } from '../testing/test-run.js';
import type { Releases } from './releases.js';
import type { Unresolved } from './unresolved.js';

/** A difference from the baseline. `name` is the subject of its finding. */
export interface Change {
  readonly factor: 'package' | 'interpreter' | 'variable' | 'damage';
  readonly name: string;
  /** For the interpreter: the release that trials go back to. */
  readonly version?: string;
}

/** What the tests run with. */
export interface Setup {
  readonly packages: PackageSet;
  /** The changes of other factors that are undone. Everything else is as the job has it. */
  readonly takenBack: readonly Change[];
}

/** What a trial runs. With no field, that is the whole command. */
export interface Scope {
  readonly selection?: Selection;
  /** Starts only this test process, which is that `occurrence` of the selected tests in the command. */
  readonly launch?: Launch;
  readonly occurrence?: number;
}

export const WHOLE_COMMAND: Scope = {};

/** Something that the tests used, that the present packages may have shaped, and that no trial takes back. */
export interface OutsideInput {
  readonly kind: 'file' | 'server' | 'environment';
  readonly name: string;
}

/** A run that was made. Its `setup` has the releases that were really installed. */
export interface Trial {
  readonly setup: Setup;
  readonly scope: Scope;
  readonly run: TestRun;
  /** The packages of `setup` that its Python does not support, with the releases that it had in their place. */
  readonly substitutes?: readonly (readonly [name: string, version: string])[];
  /** Absent where the trial did not watch for them. */
  readonly outsideInputs?: readonly OutsideInput[];
  /** The command cannot run twice, so its test process ran in its place. */
  readonly isStandIn?: true;
  /** No Python was seen to start with the trial's packages. */
  readonly isUnused?: true;
}

export interface TrialOrder {
  readonly setup: Setup;
  readonly scope: Scope;
  /** It is not made where that would leave no time for the closing run of the whole command. */
  readonly isOptional?: boolean;
  readonly watchesInputs?: boolean;
  /** Also reports the deprecation warnings that the tests' filters drop. That takes a wrapper, so no verdict rests on it. */
  readonly reportsFilteredWarnings?: boolean;
  /** It takes the place of the job's own run: its output is shown, its reports stay, and the search's clock starts after it. */
  readonly isFirstRun?: boolean;
}

/** Trials share the project's folder and ports, so they run one at a time. */
export interface Trials {
  /** Every run so far, the oldest first. */
  readonly history: readonly Trial[];
  readonly run: (order: TrialOrder) => Promise<Trial | Unresolved>;
  /** Adds the run in the inspected environment, which has these packages, to the history. */
  readonly remember: (run: TestRun, packages: PackageSet) => void;
  /** Those of these differences from a baseline that a trial can undo, apart from the changes of packages. */
  readonly reversible: (baseline: Snapshot, changes: readonly Finding[]) => Promise<Change[]>;
}

/** All that a search touches outside itself. */
export interface SearchTools {
  readonly trials: Trials;
  readonly releases: Releases;
}

export const changeKey = ({ factor, name }: Change): string => `${factor} ${name}`;

/** Equal for two set-ups that give the tests the same. */
export function setupKey({ packages, takenBack }: Setup): string {
  return [packageSetKey(packages), ...takenBack.map(changeKey).sort()].join('\n');
}

export function scopeKey({ launch, occurrence = 0, selection }: Scope): string {
  return JSON.stringify([launch !== undefined, occurrence, selection]);
}

/** The scope of just these tests. Those of several test processes need the command around them. */
export function scopeOf(tests: readonly Failure[], isWidened = false): Scope {
  const ids = (...kinds: Failure['kind'][]): string[] =>
    unique(tests.filter(({ kind }) => kinds.includes(kind)).map(({ id }) => id));
  const loadsAll = isWidened && !tests.every(isTest);
  const selection = { tests: ids('test', 'group'), files: ids('file'), isWidened, loadsAll };
  const [{ session, occurrence } = {}] = tests;
  const isOneProcess = tests.every((test) => test.session === session && test.occurrence === occurrence);
  return isOneProcess && session?.launch ? { selection, launch: session.launch, occurrence } : { selection };
}
