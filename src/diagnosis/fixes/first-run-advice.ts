import type { Doubt } from '../diagnosis.js';
import { errorInOutput } from '../../testing/error-line.js';
import type { Failure } from '../../testing/failures.js';
import type { TestRun } from '../../testing/test-run.js';
import { countsOf } from './test-summary.js';

const NO_SERVICE = /Connection ?Refused|could not connect|Can't connect|Connection\w*Error|Name or service not known/i;
const NOT_INSTALLED = /No module named '?(\w+)'?$|(\S+): (?:command )?not found/;

/** What to say of a failure when there is no baseline. Going back in time helps only where a release can be the cause. */
export function doubtWithoutBaseline(run: TestRun | undefined, [failure]: readonly Failure[], bisect: string): Doubt {
  const stated = (advice: string): Doubt => ({ kind: 'stated', reason: 'There is no baseline to go back to.', advice });
  const { text = '', context = [] } = (run?.isHandedOver ? errorInOutput(run.output) : failure?.error) ?? {};
  const counts = failure?.kind === 'command' ? countsOf(run) : undefined;
  if (counts && !counts.passed && !counts.failed) return stated('No test ran. Check that the command finds the tests.');
  if (NO_SERVICE.test(text)) return stated('The tests could not reach a service. Start it before this step.');
  const [, module, program] = NOT_INSTALLED.exec(text) ?? [];
  // A module that an installed package misses may well have gone with a release.
  const isMissedByPackage = /(?:site|dist)-packages/.test(context.findLast((line) => line.includes('.py')) ?? '');
  const missing = isMissedByPackage ? undefined : (module ?? program);
  const name = run?.isHandedOver ? 'A module or a program' : `\`${missing ?? ''}\``;
  if (missing) return stated(`${name} is not installed. Add it to the install step.`);
  return stated(`Run \`${bisect}\`, with a time at which the tests passed.`);
}
