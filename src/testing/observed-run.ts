// Turns the observer's events into processes, sessions and results.
import * as v from 'valibot';
import { unique } from '../base/collections.js';
import { asQuotation } from '../base/text.js';
import { tryJson } from '../io/json.js';
import { realPath } from '../io/paths.js';
import { errorInOutput, placesOf, projectLocation, quotable } from './error-line.js';
import type { PythonProcess, TestError, TestResult, TestRun, TestSession } from './test-run.js';

const names = v.array(v.string());
const frame = v.tuple([v.string(), v.number()]);
const exception = v.object({
  type: v.string(),
  message: v.string(),
  frames: v.array(frame),
  line: v.optional(v.string()),
});
const eventSchema = v.variant('event', [
  v.object({
    event: v.literal('process'),
    prefix: v.string(),
    executable: v.string(),
    base: v.string(),
    sites: names,
    parent: v.optional(v.string()),
    isUnderRunner: v.boolean(),
    program: v.optional(v.string()),
  }),
  v.object({ event: v.literal('used'), libraries: v.optional(names, []), programs: v.optional(names, []) }),
  v.object({ event: v.literal('checker'), words: names, cwd: v.string() }),
  v.object({ event: v.literal('import'), name: v.string() }),
  v.object({ event: v.literal('exit'), loaded: names, failedImports: names, raised: v.boolean() }),
  v.object({
    event: v.literal('session'),
    framework: v.picklist(['pytest', 'unittest']),
    words: names,
    installed: v.optional(names),
    keptIn: v.optional(v.string()),
    cwd: v.string(),
    variables: v.record(v.string(), v.string()),
  }),
  v.object({ event: v.literal('input'), file: v.optional(v.string()), port: v.optional(v.number()) }),
  v.object({ event: v.literal('wrote'), file: v.string() }),
  v.object({ event: v.literal('gap'), reason: v.string() }),
  v.object({ event: v.literal('collected') }),
  v.object({ event: v.literal('started'), id: v.string() }),
  v.object({
    event: v.literal('result'),
    id: v.string(),
    kind: v.picklist(['test', 'file', 'group']),
    outcome: v.picklist(['passed', 'failed', 'skipped']),
    text: v.optional(v.string(), ''),
    seconds: v.optional(v.number(), 0),
  }),
  v.object({ event: v.literal('error'), id: v.string(), ...exception.entries, cause: v.optional(exception) }),
  v.object({ event: v.literal('warning'), text: v.string(), place: v.optional(frame), frames: v.array(frame) }),
  v.object({ event: v.literal('finished'), isComplete: v.boolean(), hasFailed: v.optional(v.boolean()) }),
]);

type Event = v.InferOutput<typeof eventSchema>;
type EventOf<Name extends Event['event']> = Extract<Event, { event: Name }>;
type Mask = (text: string) => string;

/** The events of one process. Its name starts with the time at which that began. */
export interface EventFile {
  readonly name: string;
  readonly text: string;
  readonly writtenAt?: number;
}

const DETAIL_LINES = 12;
const KEPT_FRAMES = 60;

function eventsNamed<Name extends Event['event']>(events: readonly Event[], name: Name): EventOf<Name>[] {
  return events.filter((item): item is EventOf<Name> => item.event === name);
}

/** `cutShort` is the error of a test that began and never ended. */
export function readObservations(
  files: readonly EventFile[],
  mask: Mask,
  cutShort: TestError,
): Pick<TestRun, 'processes' | 'sessions' | 'gap' | 'writtenFiles'> & {
  readonly uncaught: readonly TestError[];
} {
  const observed = files.flatMap(({ name, text, writtenAt }) => {
    // A process that is killed can leave half a line.
    const events = text.split('\n').flatMap((line) => {
      const parsed = v.safeParse(eventSchema, tryJson(line));
      return parsed.success ? parsed.output : [];
    });
    const [start] = eventsNamed(events, 'process');
    const lifetime = writtenAt === undefined ? undefined : { from: parseInt(name, 10), to: writtenAt };
    const warnings = eventsNamed(events, 'warning').map((item) => ({ ...item, text: asQuotation(mask(item.text)) }));
    return start
      ? { name, parent: start.parent, events, process: { ...toProcess(start, events), lifetime, warnings } }
      : [];
  });
  const sessions = observed.flatMap(({ name, events, process }) => {
    const starts = events.flatMap(({ event }, index) => (event === 'session' ? index : []));
    // Under xdist, the workers have the exceptions.
    const ofWorkers = starts.length ? observed.flatMap((other) => (other.parent === name ? other.events : [])) : [];
    return starts.flatMap((start, i) => {
      const own = events.slice(start, starts[i + 1]);
      return toSession(own, eventsNamed([...own, ...ofWorkers], 'error'), process, { mask, cutShort }) ?? [];
    });
  });
  const all = observed.flatMap(({ events }) => events);
  // A Python that a test has started has no results to lose.
  const [gap] = observed.flatMap(({ parent, events }) => (parent ? [] : eventsNamed(events, 'gap')));
  return {
    processes: observed.map(({ process }) => process),
    // Some of the results would pass for all of them, so the output has to do.
    sessions: gap ? [] : sessions,
    gap: gap && mask(gap.reason),
    writtenFiles: unique(eventsNamed(all, 'wrote').map(({ file }) => file)),
    uncaught: eventsNamed(all, 'error').flatMap((event) =>
      event.id === '<uncaught>' ? fromException(event, mask) : [],
    ),
  };
}

function toProcess(
  { prefix, executable, base, sites, parent, isUnderRunner, program }: EventOf<'process'>,
  events: readonly Event[],
): PythonProcess {
  const { loaded = [], failedImports = [], raised = false } = eventsNamed(events, 'exit')[0] ?? {};
  const imports = unique([...eventsNamed(events, 'import').map(({ name }) => name), ...loaded]);
  const roles = { isUnderRunner, isInTest: parent !== undefined, isTest: eventsNamed(events, 'session').length > 0 };
  const used = eventsNamed(events, 'input');
  const inputs = { files: used.flatMap(({ file }) => file ?? []), ports: used.flatMap(({ port }) => port ?? []) };
  const [checker] = eventsNamed(events, 'checker');
  const place = { prefix: realPath(prefix), executable, base, sites };
  const ofMachine = eventsNamed(events, 'used');
  const libraries = ofMachine.flatMap((item) => item.libraries);
  const programs = ofMachine.flatMap((item) => item.programs);
  return { ...place, ...roles, program, imports, failedImports, raised, inputs, checker, libraries, programs };
}

function toSession(
  events: readonly Event[],
  errors: readonly EventOf<'error'>[],
  process: PythonProcess,
  { mask, cutShort }: { mask: Mask; cutShort: TestError },
): TestSession | undefined {
  const [start] = eventsNamed(events, 'session');
  if (!start) return undefined;
  const [end] = eventsNamed(events, 'finished');
  const firstErrors = new Map(errors.toReversed().map((error) => [error.id, error]));
  const errorOf = ({ id, outcome, text }: EventOf<'result'>): TestError | undefined => {
    const lines = (): string[] => mask(text).split('\n');
    const exception = firstErrors.get(id);
    if (outcome === 'passed') return undefined;
    if (outcome === 'skipped') return { type: 'skip', text: quotable(lines().join(' ')), details: [], context: [] };
    if (exception) return fromException(exception, mask);
    return /^worker .* crashed while running/.test(text) ? cutShort : errorInOutput(lines());
  };

  // A test has a result for each phase and subtest. A failure in any of them counts, and a skip only without a pass.
  const results = new Map<string, TestResult>();
  for (const item of eventsNamed(events, 'result')) {
    const { id, kind, outcome, seconds } = item;
    const earlier = results.get(id)?.outcome;
    if (earlier === 'failed' || (earlier === 'passed' && outcome === 'skipped')) continue;
    results.set(id, { id, kind, outcome, seconds, error: errorOf(item) });
  }
  const started = eventsNamed(events, 'started');
  for (const { id } of end ? [] : started) {
    if (!results.has(id)) results.set(id, { id, kind: 'test', outcome: 'failed', seconds: 0, error: cutShort });
  }
  const { framework, words, cwd, variables, installed, keptIn } = start;
  return {
    framework,
    process,
    installed,
    keptIn,
    hasFailed: end?.hasFailed,
    // The first word may be a bare `python`, which says nothing about its folder.
    launch: words.length ? { words: [process.executable, ...words.slice(1)], cwd, variables } : undefined,
    results,
    isCollected: started.length > 0 || eventsNamed(events, 'collected').length > 0,
    isComplete: end?.isComplete ?? false,
  };
}

function fromException({ type, message, frames, line: sourceLine, cause }: EventOf<'error'>, mask: Mask): TestError {
  const [first = '', ...rest] = mask(message)
    .split('\n')
    .filter((line) => line.trim());
  const { location, origin } = placesOf(frames);
  return {
    type: mask(type),
    text: quotable(first ? `${mask(type)}: ${first.trim()}` : mask(type)),
    details: rest.slice(0, DETAIL_LINES).map(quotable),
    location: location && mask(location),
    origin,
    frames: frames.slice(-KEPT_FRAMES),
    cause: cause && {
      text: quotable(mask(`${cause.type}: ${cause.message}`)),
      sourceLine: cause.line,
      frames: cause.frames.slice(-KEPT_FRAMES),
    },
    sourceLine,
    // The frames before the project's first are the framework's own.
    context: frames
      .slice(
        Math.max(
          0,
          frames.findIndex((frame) => projectLocation([frame])),
        ),
      )
      .map(([file]) => file),
  };
}
