import { truncate } from '../base/text.js';
import { redactUrls } from '../base/urls.js';
import { describeFailure, type ProcessResult } from '../io/process.js';
import { UpstreamUnavailable } from './resolution-cache.js';
import type { Resolution } from './upstream-facts.js';

/** The name of the project that PyGuard makes up to hold a request's requirements. */
export const REQUEST_PROJECT = 'pyguard-request';

/** Throws unless the resolver has failed because no set of versions fits, which its error output says with `noSolution`. */
export function failedResolution(name: string, result: ProcessResult, noSolution: RegExp): Resolution {
  if (!noSolution.test(result.stderr) || /could not be queried|\b40[13] /.test(result.stderr)) {
    throw new UpstreamUnavailable(`${name} ${describeFailure(result)}`);
  }
  const words = redactUrls(result.stderr)
    .replace(/^\s*(?:error|ERROR|cause):|[×╰│├─▶]/gm, '')
    .replaceAll(REQUEST_PROJECT, 'the project');
  return { kind: 'impossible', explanation: truncate(words.split(/\s+/).join(' ').trim(), 1500) };
}

/** The resolver's own account of a conflict, from the trimmed lines of an install. */
export function conflictIn(output: readonly string[]): string | undefined {
  const ofPip = output.indexOf('The conflict is caused by:');
  const start = ofPip < 0 ? output.findIndex((line) => line.includes('No solution found when resolving')) : ofPip;
  if (start < 0) return undefined;
  const rest = output.slice(start + 1);
  const end = rest.findIndex((line) => !line || line.startsWith('hint:'));
  const lines = rest.slice(0, end < 0 ? undefined : end).map((line) => line.replace(/^(?:[╰│├─▶ ]+|cause: )/i, ''));
  return redactUrls(lines.join(ofPip < 0 ? ' ' : '; '));
}

/** Whether pip has given up on the number of combinations, or was still going through them when it was ended. */
export function showsBacktracking(output: readonly string[], isTimedOut: boolean): boolean {
  if (!isTimedOut) return output.some((line) => /resolution-too-deep|ResolutionTooDeep/.test(line));
  const hasResolved = output.some((line) => /^(?:Building wheels for|Installing) collected packages/.test(line));
  return !hasResolved && output.some((line) => line.includes('This is taking longer than usual'));
}
