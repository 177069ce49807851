import { oneLine } from '../../base/text.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Finding } from '../finding.js';
import { codeBlock } from './markdown-syntax.js';

/** A bug report for the project that released a culprit, as Markdown. */
export function upstreamReport(culprit: Finding, snapshot: Snapshot | undefined): string {
  const {
    subject,
    firstBad,
    after = '',
    lastGood = culprit.before,
    error,
    details = [],
    via = [],
    reproduce = '',
  } = culprit;
  const bad = firstBad ?? after;
  const users = via.slice(0, -1).map((name) => `${name} ${snapshot?.packages[name]?.version ?? ''}`.trim());
  const facts = [
    lastGood && `Last release that passes: ${lastGood}`,
    firstBad ? `First release that fails: ${firstBad}` : `Fails with: ${after}`,
    snapshot &&
      `Python: ${snapshot.python.implementation} ${snapshot.python.version} on ${snapshot.platform.os} ${snapshot.platform.architecture}`,
    users.length > 0 && `Used through: ${users.join(' → ')}`,
  ];
  const blocks = [
    oneLine(`${subject} ${bad} breaks a test that passed with ${lastGood ?? 'the earlier packages'}.`),
    facts.flatMap((fact) => (fact ? `- ${oneLine(fact)}` : [])).join('\n'),
    error && codeBlock('text', [error, ...details].map(oneLine).join('\n')),
    'To reproduce it, install our project with its test requirements, and run:',
    codeBlock('sh', oneLine(reproduce)),
  ];
  return blocks.filter(Boolean).join('\n\n');
}
