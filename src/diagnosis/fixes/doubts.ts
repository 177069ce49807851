// Says what is known and what is not, for failures that have no verdict.
import { unique } from '../../base/collections.js';
import { formatCodeList, formatList } from '../../base/text.js';
import type { Finding } from '../../report/finding.js';
import type { Diagnosis } from '../diagnose.js';
import type { Doubt } from '../diagnosis.js';
import type { TestError } from '../../testing/test-run.js';
import { leftBehind } from '../../trials/project-folder.js';
import type { TrialContext } from '../../trials/trial-context.js';

type DoubtFacts = TrialContext & { readonly changes: readonly Finding[]; readonly runLimit?: string };

interface Wording {
  readonly reason: string;
  readonly advice?: string;
  /** The changes that may still be to blame. */
  readonly open?: readonly string[];
}

/** With more changes left than this, none of them is called likely. */
const MAX_LIKELY = 3;

/** `suspects` is what a later search need still try, where that is less than everything. */
export function describeDoubts(
  doubts: readonly Doubt[],
  diagnosis: Diagnosis,
  facts: DoubtFacts,
): { sentences: string; advice?: string; suspects?: readonly string[] } {
  const wordings = unique(doubts).map((doubt) => describeDoubt(doubt, diagnosis, facts));
  // A change is ruled out only if that holds for every one of these failures.
  const isNarrowed = wordings.every(({ open }) => open);
  const open = unique(wordings.flatMap((wording) => wording.open ?? []));
  const culprits = diagnosis.culprits.map(({ name }) => name);
  const ruledOut = isNarrowed ? diagnosis.tried.filter((name) => !open.includes(name) && !culprits.includes(name)) : [];
  const sentences = [
    ...unique(wordings.flatMap(({ reason }) => reason.split(/(?<=\.) (?=[A-Z])/))).slice(0, 6),
    ruledOut.length && `Ruled out: ${formatList(ruledOut, 10)}.`,
    isNarrowed && open.length && `Still open: ${formatList(open, 10)}.`,
  ];
  return {
    sentences: sentences.filter(Boolean).join(' '),
    advice: wordings.find(({ advice }) => advice)?.advice,
    suspects: ruledOut.length ? open : undefined,
  };
}

const withError = (error: TestError | undefined): string => (error ? `: \`${error.text}\`.` : '.');

function describeDoubt(doubt: Doubt, diagnosis: Diagnosis, facts: DoubtFacts): Wording {
  switch (doubt.kind) {
    case 'stated':
      return doubt;
    case 'open': {
      const { open, cause, hasPassed } = doubt;
      const why = cause?.reason ?? 'The remaining changes could not be tried one without the other.';
      const likely = hasPassed && open.length <= MAX_LIKELY ? ` ${describeLikely(open, facts)}` : '';
      return { reason: why + likely, advice: cause?.advice, open };
    }
    case 'fails-otherwise':
      return doubt.error?.type === 'skip'
        ? {
            reason: `It is skipped with the baseline's packages${withError(doubt.error)}`,
            advice: 'Look at the test and at what it waits for.',
          }
        : {
            reason: `It fails with the baseline's packages too, but in another way${withError(doubt.error)}`,
            advice: "Fix that failure first. `pyguard restore --apply` installs the baseline's packages.",
          };
    case 'not-reproduced': {
      const files = leftBehind(facts.projectFolder, facts.now);
      const state = files.length
        ? `The runs have left ${formatCodeList(files)} in the project's folder.`
        : 'An earlier run may have left state behind.';
      return {
        reason: `When it runs again with the same packages, it fails with${withError(doubt.error).replace(/^:/, '').replace(/^\.$/, ' another error.')} ${state}`,
        advice: 'Let the command remove that state before the tests start, and run the job again.',
      };
    }
    case 'damaged':
      return {
        reason: `The environment is damaged: files of ${formatList(doubt.names)} are missing, and the same versions pass when they are installed afresh.`,
        advice: 'Create the environment anew, and do not upgrade a cached one in place.',
      };
    case 'too-short':
      return {
        reason: `It does not end with the baseline's packages either, so the ${facts.runLimit ?? 'time limit'} is too short, or the code hangs.`,
        advice: 'Raise that limit above the time that the tests take.',
      };
    case 'untried':
      return describeUntried(diagnosis);
  }
}

function describeLikely(names: readonly string[], { changes }: DoubtFacts): string {
  const likely = changes.filter(({ subject }) => names.includes(subject));
  const steps = likely.map(({ subject, before = 'none', after = 'none' }) => `${subject} (${before} to ${after})`);
  const pins = likely.map(({ subject, before }) => (before ? `with \`${subject}==${before}\`` : `without ${subject}`));
  return `The likely cause is ${steps.join(' or ')}: it passed ${formatList(pins)}.`;
}

/** The packages that could be tried are innocent, but the code is not the only thing left. */
function describeUntried({ untried, unavailable }: Diagnosis): Wording {
  const open = unique(untried.map(({ subject }) => subject));
  const fixed = untried.filter(({ subject }) => !unavailable.has(subject));
  const steps = fixed.map(({ subject, before = 'none', after = 'none' }) => `${subject} (${before} to ${after})`);
  const reasons = [
    ...[...unavailable.values()].map(({ reason }) =>
      `The baseline's ${reason}`.replace(/^The baseline's (?=[A-Z])/, ''),
    ),
    ...(fixed.length ? [`No trial can take back the change of ${formatList(steps)}.`] : []),
  ];
  const putBack = `Look at the code, or put back ${formatList(open)} as the baseline has ${open.length > 1 ? 'them' : 'it'}.`;
  return {
    reason: reasons.join(' '),
    open,
    advice: [...unavailable.values()].find(({ advice }) => advice)?.advice ?? putBack,
  };
}
