// The deprecation warnings that a culprit's last good release raises at the lines which its next one breaks.
import { uniqueBy } from '../base/collections.js';
import type { Culprit } from '../diagnosis/verdict.js';
import type { Quote, Site } from '../report/finding.js';
import type { RaisedWarning } from '../testing/test-run.js';
import type { Trial } from '../trials/trial.js';
import { type CodeLine, type CodeOwners, isSameLine } from './code-owners.js';

/** At most one for each site. Only the trials that had the last good release count. */
export function warningQuotes(
  { factor, name, good = '' }: Culprit,
  sites: readonly Site[],
  trials: readonly Trial[],
  owners: CodeOwners,
): Quote[] {
  const warnings = trials
    .filter(
      ({ setup }) => (setup.packages[name] ?? setup.takenBack.find((change) => change.name === name))?.version === good,
    )
    .flatMap(({ run }) => run.processes.flatMap((process) => process.warnings ?? []));
  const raised = uniqueBy(warnings, (item) => JSON.stringify(item)).map((item) => ({
    ...item,
    lines: owners.linesOf(item.frames),
  }));
  return sites.flatMap((site): Quote[] => {
    const word = site.uses?.replace(/.*\./, '');
    const namesIt = ({ text }: RaisedWarning): boolean =>
      factor === 'interpreter' ? /\b3\.\d/.test(text) : word !== undefined && text.includes(word);
    const here = raised.filter((item) => {
      const called = calledFrom(site, item.lines);
      return called && (called.length ? called[0]?.owner === name : namesIt(item));
    });
    const chosen = here.find(namesIt) ?? here[0];
    return chosen ? [{ source: 'warning', version: good, text: chosen.text, file: site.file, line: site.line }] : [];
  });
}

/** The lines that ran between a site and the warning. Undefined unless the site is the last line of its owner before it. */
function calledFrom(site: CodeLine, lines: readonly CodeLine[]): CodeLine[] | undefined {
  const index = lines.findLastIndex(({ owner }) => owner === site.owner);
  // `warnings.deprecated` has a backport, which raises the warnings of other packages.
  const called = lines.slice(index + 1).filter(({ owner }) => owner !== 'typing-extensions');
  return isSameLine(site, lines[index]) ? called : undefined;
}
