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
