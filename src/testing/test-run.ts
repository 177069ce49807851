import type { Variables } from '../base/runtime.js';

/** What happened in one run of the test command. All text in it is masked, except the tests' ids. */
export interface TestRun {
  readonly passed: boolean;
  /** Set where the command did not end by itself. */
  readonly abnormalEnd?: 'crash' | 'hang';
  readonly seconds: number;
  /** The job made this run itself, and handed over its result. */
  readonly isHandedOver?: true;
  /** The command failed in another of its environments, and nothing tells how it went in this one. */
  readonly isUnclear?: true;
  /** Cut to its end. It is empty where the job ran the command and gave no log. */
  readonly output: readonly string[];
  /** Why the command failed, as far as its output and its exit status tell. */
  readonly error?: TestError;
  /** The Python processes that the observer saw. None for a run that the job made itself. */
  readonly processes: readonly PythonProcess[];
  readonly sessions: readonly TestSession[];
  /** The error with which the observer has turned itself off in a process. There are no sessions then. */
  readonly gap?: string;
  /** In a trial, the files that Python has written or removed. */
  readonly writtenFiles?: readonly string[];
  /** Where no test framework was observed, the failed tests that the output names. */
  readonly loggedFailures?: readonly Pick<TestResult, 'id' | 'kind'>[];
}

/** A line of a traceback. Its file is as Python names it, is not masked, and is never shown as it is. */
export type Frame = readonly [file: string, line: number];

export interface RaisedWarning {
  /** Verbatim, on one line. */
  readonly text: string;
  /** The line that Python attributes it to. */
  readonly place?: Frame;
  /** The calls that led to it, the innermost last. */
  readonly frames: readonly Frame[];
}

export interface PythonProcess {
  /** Its environment's folder, with links resolved. */
  readonly prefix: string;
  readonly executable: string;
  /** The Python that its environment was made from, and the folders of packages on its import path. */
  readonly base: string;
  readonly sites: readonly string[];
  /** tox or its like started it; it ran a test framework; a test started it. */
  readonly isUnderRunner: boolean;
  readonly isTest: boolean;
  readonly isInTest: boolean;
  /** The name of the script or module that it ran. */
  readonly program?: string;
  /** Where it was asked for them: the paths of the shared libraries that it loaded, and the programs that it started. */
  readonly libraries?: readonly string[];
  readonly programs?: readonly string[];
  /** The top-level modules that it imported or tried to, and those of them that did not load. */
  readonly imports: readonly string[];
  readonly failedImports: readonly string[];
  /** It ended with an exception that nothing caught. */
  readonly raised: boolean;
  /** The deprecation warnings that have passed the filters of its tests. */
  readonly warnings?: readonly RaisedWarning[];
  /** When it started and when it was last heard of, in milliseconds since the epoch. */
  readonly lifetime?: { readonly from: number; readonly to: number };
  /** In a watched job, how it was started, if it is mypy or its like. */
  readonly checker?: Pick<Launch, 'words' | 'cwd'>;
  /** Where a trial watches for them: the files that it read which were made after the install, and the local ports that it called. */
  readonly inputs?: { readonly files: readonly string[]; readonly ports: readonly number[] };
}

export type FrameworkName = 'pytest' | 'unittest';

/** One run of a test framework. A command can have several. */
export interface TestSession {
  readonly framework: FrameworkName;
  readonly process: PythonProcess;
  /** Absent where the interpreter does not tell its own command line. */
  readonly launch?: Launch;
  readonly results: ReadonlyMap<string, TestResult>;
  /** It got as far as knowing its tests. */
  readonly isCollected: boolean;
  /** It ran all of them. */
  readonly isComplete: boolean;
  /** The framework's own verdict, which a plugin can turn although every test has passed. Absent where it did not end. */
  readonly hasFailed?: boolean;
  /** In a watched job: the `.dist-info` folders at its start, and where a copy of a temporary environment is. */
  readonly installed?: readonly string[];
  readonly keptIn?: string;
}

/** What it takes to start a test process again, without the script or the runner around it. */
export interface Launch {
  /** The interpreter comes first. */
  readonly words: readonly string[];
  readonly cwd: string;
  readonly variables: Variables;
}

export interface TestResult {
  readonly id: string;
  /** A `file` is a module or folder that did not load. A `group` is a class or module whose set-up did not succeed. */
  readonly kind: 'test' | 'file' | 'group';
  readonly outcome: 'passed' | 'failed' | 'skipped';
  readonly seconds: number;
  /** For a skipped test, the reason. */
  readonly error?: TestError;
}

export interface TestError {
  /** The exception's class, or `crash`, `hang` or `skip`. Absent for other output, such as a linter's. */
  readonly type?: string;
  /** The hang is a time limit that ran out. */
  readonly isTimeout?: true;
  /** One line, fit to be quoted between backticks. */
  readonly text: string;
  /** The lines that follow it, such as pytest's comparison of two values. */
  readonly details: readonly string[];
  /** The innermost place of the traceback that is in the project, as `file:line`. */
  readonly location?: string;
  /** The name of the file in which it was raised, with its folder. */
  readonly origin?: string;
  /** Its traceback, the innermost frame last. For a linter, the line that it complains of. */
  readonly frames?: readonly Frame[];
  /** Where a handler has only raised it in place of another exception, that one. */
  readonly cause?: Pick<TestError, 'text' | 'sourceLine' | 'frames'>;
  /** The code that raised it. It is only a hint, is not masked, and is never shown. */
  readonly sourceLine?: string;
  /** The lines that can point to a package: a traceback's paths, or the output around the error. */
  readonly context: readonly string[];
}

/** The tests that a trial runs. Frameworks name them by the ids that they reported. */
export interface Selection {
  readonly tests: readonly string[];
  /** These are loaded, but their tests do not run. */
  readonly files: readonly string[];
  /** The other tests of the same files run too. */
  readonly isWidened: boolean;
  /** Every file is loaded, whatever runs. */
  readonly loadsAll: boolean;
}
