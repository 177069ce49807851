import { VERSION } from '../../base/product.js';
import { oneLine, safeJson } from '../../base/text.js';
import { formatBaseline } from '../../baseline/baseline-format.js';
import { type Finding } from '../finding.js';
import { type Report, repositoryPath } from '../report.js';
import { RULE_IDS, RULES } from '../rule-table.js';
import { placeFindings } from './fingerprints.js';

const LEVELS = { none: 'note', info: 'note', minor: 'warning', major: 'error', critical: 'error' } as const;

/** SARIF 2.1.0, with every field that GitHub's code scanning requires. */
export function renderSarif(report: Report): string {
  const rules = RULE_IDS.map((id) => {
    const { help, severity, section } = RULES[id];
    return {
      id,
      shortDescription: { text: help.replace(/\. .*/, '.') },
      fullDescription: { text: help },
      help: { text: help },
      defaultConfiguration: { level: LEVELS[severity] },
      properties: { tags: [section] },
    };
  });
  const lineInBaseline = baselineLines(report);
  const results = placeFindings(report).map(({ item, text, fingerprint, path, line }) => ({
    ruleId: item.rule,
    ruleIndex: RULE_IDS.indexOf(item.rule),
    level: LEVELS[item.severity],
    message: { text: plainMessage(text) },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: oneLine(path).split('/').map(encodeURIComponent).join('/') },
          region: regionAt(item.location ? line : lineInBaseline(item)),
        },
      },
    ],
    // GitHub's upload action adds `primaryLocationLineHash` itself, and warns about one that it did not compute.
    partialFingerprints: { 'pyguard/v1': fingerprint },
    properties: { severity: item.severity, subject: item.subject },
  }));
  const notifications = report.skipped.map(({ section, reason }) => ({
    level: 'note',
    message: { text: plainMessage(`Skipped ${section}: ${reason}`) },
  }));
  const run = {
    tool: { driver: { name: 'PyGuard', version: VERSION, rules } },
    automationDetails: { id: `pyguard/${repositoryPath(report.project, report.environment)}/` },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications }],
    results,
  };
  return `${safeJson({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] }, 2)}\n`;
}

function regionAt(line: number): object {
  return { startLine: line, startColumn: 1, endLine: line, endColumn: 2 };
}

/** GitHub tells the alerts of one rule apart by their line, so each gets its own: that of its subject where it has one. */
function baselineLines({ snapshot }: Report): (item: Finding) => number {
  const keys = snapshot
    ? formatBaseline(snapshot)
        .split('\n')
        .map((line) => line.split('"')[1])
    : [];
  const lines = new Map(keys.map((key, index) => [key, index + 1]));
  const taken = new Set<string>();
  const next = new Map<string, number>();
  return ({ rule, subject }) => {
    let line = lines.get(subject) ?? next.get(rule) ?? 1;
    while (taken.has(`${rule} ${line}`)) next.set(rule, ++line);
    taken.add(`${rule} ${line}`);
    return line;
  };
}

/** In a SARIF message, square brackets make a link and braces a placeholder. */
function plainMessage(text: string): string {
  return text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&');
}
