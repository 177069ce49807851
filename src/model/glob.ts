// A glob library takes longer to load than a check takes to compare its packages, and `*`, `?`, `[]` and `{}` suffice.
import { UserError } from './errors.js';
import { clip } from './text.js';

/** Matches names against globs. `*` also crosses `/`, since a subject can be a path. */
export function nameMatcher(patterns: readonly string[]): (name: string) => boolean {
  const globs = patterns.flatMap((pattern) => expandBraces(pattern)).map(toSteps);
  return (name) => globs.some((steps) => matches(steps, name));
}

export function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

const MAX_ALTERNATIVES = 1000;

function expandBraces(pattern: string): string[] {
  const pending = [pattern];
  const expanded: string[] = [];
  for (const next of pending) {
    const match = /\{([^{},]*,[^{}]*)\}/.exec(next);
    if (!match) expanded.push(next);
    else
      pending.push(
        ...(match[1] ?? '')
          .split(',')
          .map((choice) => next.slice(0, match.index) + choice + next.slice(match.index + match[0].length)),
      );
    if (pending.length > MAX_ALTERNATIVES)
      throw new UserError(`The glob ${clip(pattern, 60)} has more than ${MAX_ALTERNATIVES} alternatives, the limit.`);
  }
  return expanded;
}

/** A star, or the test of one character. */
type Step = '*' | ((character: string) => boolean);

function toSteps(glob: string): Step[] {
  return (glob.match(/\*+|\[[^\]]{1,100}\]|[^]/g) ?? []).map((token): Step => {
    if (token.startsWith('*')) return '*';
    if (token.length === 1) return (character) => token === '?' || token === character;
    const negated = /^\[[!^]/.test(token);
    const ranges = [...token.slice(negated ? 2 : 1, -1).matchAll(/([^])(?:-([^]))?/g)];
    return (character) => ranges.some(([, from = '', to = from]) => character >= from && character <= to) !== negated;
  });
}

/** Only the last star is ever gone back to, so no pattern runs away. */
function matches(steps: readonly Step[], name: string): boolean {
  let step = 0;
  let retry: { step: number; at: number } | undefined;
  for (let at = 0; at < name.length;) {
    const current = steps[step];
    if (current === '*') {
      retry = { step: ++step, at };
    } else if (current?.(name.charAt(at))) {
      step++;
      at++;
    } else if (retry) {
      step = retry.step;
      at = ++retry.at;
    } else {
      return false;
    }
  }
  return steps.slice(step).every((rest) => rest === '*');
}
