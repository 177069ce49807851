import { unique } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { bisect } from '../../commands/bisect.js';
import { isCulprit } from '../../report/finding.js';
import { describeFixes, notesOn } from '../../report/formats/wording.js';
import type { Report } from '../../report/report.js';
import { worst } from '../../report/severity.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleBisect: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables, ({ findings, skipped }) => [
    ...findings.flatMap((item) => [item.message, ...notesOn(item)]),
    ...skipped.map(({ reason }) => reason),
    '',
    ...unique(findings.flatMap((item) => (item.upgrade ? describeFixes(item) : (item.fix ?? [])))),
  ]);
  const suspects = args.flags.suspects?.split(',');
  return write(culpritsOnly(await bisect(session, { words: args.operands, suspects })));
};

/** On the command line, `bisect` succeeds when it names culprits. Any other answer is an error. */
function culpritsOnly(report: Report): Report {
  const culprits = report.findings.filter(isCulprit);
  if (culprits.length) {
    return { ...report, findings: culprits, severity: worst(culprits.map(({ severity }) => severity)), passed: true };
  }
  const failure = report.findings.find(({ rule }) => rule === 'test-failed');
  if (!failure) {
    throw new UserError(
      'The command passes with the present packages in a copy of the environment, so none of them is to blame. Look at what the baseline does not record.',
    );
  }
  throw new UserError([failure.message, ...notesOn(failure), failure.fix ?? ''].join(' ').trim());
}
